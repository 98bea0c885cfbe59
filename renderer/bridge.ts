import { WherryError } from '../shared/errors.ts';
import type { Bridge, EventName, Events, RequestName, RequestResult, SentArguments } from '../shared/ipc/contract.ts';

const bridge = (window as unknown as { wherry: Bridge<File> }).wherry;
const listeners = new Map<string, Set<(payload: never) => void>>();

bridge.onEvent((name, payload) => {
  for (const listener of listeners.get(name) ?? []) listener(payload as never);
});

export const isMac: boolean = bridge.platform === 'darwin';
export const pathForFile: Bridge<File>['pathForFile'] = bridge.pathForFile;

/** Asks the main process. A failure is thrown as the WherryError that it was there. */
export async function call<Name extends RequestName>(
  name: Name,
  ...[args]: undefined extends SentArguments<Name> ? [args?: SentArguments<Name>] : [args: SentArguments<Name>]
): Promise<RequestResult<Name>> {
  const reply = await bridge.invoke(name, args);
  if ('error' in reply) throw new WherryError(reply.error.code, reply.error);
  return reply.result as RequestResult<Name>;
}

/** Returns the function that stops listening. */
export function listen<Name extends EventName>(name: Name, listener: (payload: Events[Name]) => void): () => void {
  const named = listeners.get(name) ?? new Set();
  listeners.set(name, named.add(listener));
  return () => void named.delete(listener);
}
