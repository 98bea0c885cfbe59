import type { IpcMainInvokeEvent, WebContents } from 'electron';
import { toWherryError, WherryError } from '../../shared/errors.ts';
import { EVENT_CHANNEL } from '../../shared/ipc/channels.ts';
import {
  type CheckedArguments,
  type EventName,
  type Events,
  type Reply,
  type RequestName,
  type RequestResult,
  requests,
} from '../../shared/ipc/contract.ts';

export type Handler<Name extends RequestName> = (
  args: CheckedArguments<Name>,
) => RequestResult<Name> | PromiseLike<RequestResult<Name>>;

/** Serves the contract to one page. Every request passes its one check of the sender and of the arguments. */
export class IpcServer {
  readonly #page: WebContents;
  readonly #pageUrl: string;
  readonly #handlers = new Map<string, (args: unknown) => unknown>();
  /** Null once the page listens. */
  #heldEvents: [EventName, unknown][] | null = [];

  constructor(page: WebContents, pageUrl: string) {
    this.#page = page;
    this.#pageUrl = pageUrl;
  }

  readonly handle = <Name extends RequestName>(name: Name, handler: Handler<Name>): void => {
    if (this.#handlers.has(name)) throw new Error(`${name} has a handler already.`);
    this.#handlers.set(name, (args) => {
      const checked = requests[name].schema.safeParse(args);
      if (checked.success) return handler(checked.data as CheckedArguments<Name>);
      const detail = checked.error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; ');
      throw new WherryError('invalidArgument', { detail });
    });
  };

  readonly send = <Name extends EventName>(name: Name, payload: Events[Name]): void => {
    if (this.#heldEvents) this.#heldEvents.push([name, payload]);
    else if (!this.#page.isDestroyed()) this.#page.send(EVENT_CHANNEL, name, payload);
  };

  /** Sends the events that came before the page listened. */
  release(): void {
    const held = this.#heldEvents ?? [];
    this.#heldEvents = null;
    for (const [name, payload] of held) this.#page.send(EVENT_CHANNEL, name, payload);
  }

  /** `started` settles when every handler is in place. */
  async serve(event: IpcMainInvokeEvent, name: unknown, args: unknown, started: Promise<unknown>): Promise<Reply> {
    try {
      // The frame may be gone after an await.
      const frame = event.senderFrame;
      if (event.sender !== this.#page || frame !== this.#page.mainFrame || frame.url !== this.#pageUrl) {
        throw new WherryError('permissionDenied', { message: 'Only Wherry’s own window may ask this.' });
      }
      await started;
      const handler = typeof name === 'string' ? this.#handlers.get(name) : undefined;
      if (!handler) throw new WherryError('invalidArgument', { message: 'There is no such request.' });
      return { result: await handler(args) };
    } catch (thrown) {
      return { error: toWherryError(thrown).toJSON() };
    }
  }
}
