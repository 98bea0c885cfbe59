import { Session } from '../engine/operations/session.ts';
import { absoluteUrl } from '../engine/protocols/file/local-path.ts';
import { NetworkProtocol } from '../engine/protocols/network-protocol.ts';
import { openCommandHost } from '../engine/sites/command-host.ts';
import { Retries } from '../engine/transfer/retries.ts';
import { UrlOperator } from '../engine/url-operator.ts';
import { loadUserProtocols } from '../engine/user-protocols.ts';
import { describeError, toWherryError, WherryError } from '../shared/errors.ts';
import type { SiteOptions } from '../shared/site-options.ts';
import type { LogEntry } from '../shared/snapshots.ts';
import type { Url } from '../shared/url.ts';
import { exactAddress, refuseCutPath, refuseScpAddress } from './addresses.ts';
import { type Flags, siteOptionsOf } from './flags.ts';
import { terminalPrompter } from './prompts.ts';
import { complain, notice, tell } from './terminal.ts';

export interface CommandContext {
  readonly session: Session;
  readonly flags: Flags;
  /** The URL of an argument: a path, a URL or `@site/path`. */
  readonly resolve: (address: string) => Promise<Url>;
  readonly operator: (url: Url) => UrlOperator;
  /** Tries again after passing faults. */
  readonly attempt: <Result>(work: (signal: AbortSignal) => PromiseLike<Result>) => Promise<Result>;
}

const MARKS: Readonly<Record<LogEntry['kind'], string>> = { command: '>', reply: '<', status: '*', error: '!' };
/** Longer than any wait between tries, so that a retry finds its connections. */
const IDLE_TIME = 60_000;

function log({ connection, kind, text }: LogEntry): void {
  for (const line of text.split(/\r?\n/)) tell(`[${connection}] ${MARKS[kind]} ${line}`);
}

/** Runs a command with its connections, and closes them whatever happens. */
export async function withContext(flags: Flags, run: (context: CommandContext) => Promise<void>): Promise<void> {
  const prompter = terminalPrompter();
  const [host, failures] = await Promise.all([openCommandHost({ onNotice: notice, prompter }), loadUserProtocols()]);
  for (const failure of failures) notice(describeError(failure));
  const given = siteOptionsOf(flags);
  const known = new Map<Url, Partial<SiteOptions>>();
  const session = new Session({
    ...host.siteHost,
    optionsFor: (site) => {
      const options = known.get(site) ?? Object.freeze({ ...host.siteHost.optionsFor(site), ...given });
      known.set(site, options);
      return options;
    },
    prompter,
    idleTime: IDLE_TIME,
    onLog: flags.verbose ? log : undefined,
  });
  const retries = new Retries(session, flags.retries);
  const { signal } = new AbortController();
  const resolve = async (argument: string): Promise<Url> => {
    refuseScpAddress(argument);
    const address = exactAddress(argument);
    const url = address.startsWith('@') ? await host.resolve(address) : absoluteUrl(address);
    // A saved site brings options of its own.
    known.clear();
    if (url.problem) throw new WherryError('invalidUrl', { message: url.problem });
    if (!address.includes('://') && !NetworkProtocol.registeredProtocols.includes(url.protocol)) {
      const message = `Wherry does not know the protocol “${url.protocol}”. Put ./ before a local name with a colon.`;
      throw new WherryError('unknownProtocol', { message });
    }
    refuseCutPath(address, url);
    return url;
  };
  try {
    await run({
      session,
      flags,
      resolve,
      operator: (url) => new UrlOperator(url, { session, lane: 'transfer' }),
      attempt: (work) => retries.attempt(() => work(signal), { signal }),
    });
  } finally {
    await session.close();
    await host.close();
  }
}

/** Runs `work` on each address in turn. One that fails is named, and the rest go on. */
export function forEachUrl(
  addresses: readonly string[],
  flags: Flags,
  work: (url: Url, context: CommandContext, address: string) => Promise<void>,
): Promise<void> {
  return withContext(flags, async (context) => {
    for (const address of addresses) {
      let url: Url | undefined;
      try {
        url = await context.resolve(address);
        await work(url, context, address);
      } catch (thrown) {
        complain(toWherryError(thrown, url));
      }
    }
  });
}
