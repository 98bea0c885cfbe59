import { homedir } from 'node:os';
import { configError, type Directive, type Keyword, type SshConfig } from './config-file.ts';
import { matchesPatterns } from './host-pattern.ts';
import { expandHome, localUser } from './user-files.ts';

/** A host as somebody names it. What is given here wins over the configuration. */
export interface HostAddress {
  readonly host: string;
  readonly port?: number | null;
  readonly user?: string;
}

export interface HostSettings {
  readonly host: string;
  readonly port: number;
  /** Null where neither the address nor the configuration names one. */
  readonly user: string | null;
  readonly identityFiles: readonly string[];
  readonly identitiesOnly: boolean;
  /** The agent's socket, where the configuration names one, or `none`. */
  readonly agent: string | null;
  /** The hosts to go through, nearest first. */
  readonly jumps: readonly HostAddress[];
  /** A ProxyCommand that is more than a jump. Wherry does not run it. */
  readonly proxyCommand: string | null;
  readonly hostKeyAlias: string | null;
  readonly knownHostsFiles: readonly string[];
}

export const SSH_PORT = 22;

type Found = Map<Keyword, Directive[]>;

function portOf(text: string, place: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) >= 1 && Number(text) <= 65535) return Number(text);
  throw configError(place, `“${text}” is not a port. A port is a number from 1 to 65535.`);
}

function parseJump(text: string, place: string): HostAddress {
  const [, user, bracketed, plain, port] =
    /^(?:ssh:\/\/)?(?:(.+)@)?(?:\[([^\]]+)\]|([^:@[\]\s/]+))(?::([^:]*))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (!host) throw configError(place, `“${text}” is not a jump host. Write it as user@host:port.`);
  return { host, user, port: port === undefined ? null : portOf(port, place) };
}

/** `ssh -W %h:%p gate` is how a jump was written before ProxyJump. */
function jumpInCommand(command: string): string | null {
  const rest = command.replace(/\s-W\s*["']?\[?%h\]?:%p["']?/, '').replace(/\s-q\b/, '');
  return command.includes('-W') ? (/^ssh(?:\.exe)?\s+([^-\s]\S*)$/.exec(rest)?.[1] ?? null) : null;
}

function hostNameOf(found: Found, alias: string): string {
  return found.get('hostname')?.[0]?.values[0].replace(/%[h%]/g, (token) => (token === '%h' ? alias : '%')) ?? alias;
}

/** A condition that would take running a program, or that is unknown here, makes the block not apply. */
function meetsCriteria(words: readonly string[], address: HostAddress, found: Found): boolean {
  const subjects = new Map([
    ['host', hostNameOf(found, address.host)],
    ['originalhost', address.host],
    ['user', address.user || (found.get('user')?.[0]?.values[0] ?? localUser())],
    ['localuser', localUser()],
  ]);
  const rest = words.flatMap((word) => word.split('='));
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const name = word.replace(/^!/, '').toLowerCase();
    const subject = subjects.get(name);
    if (subject === undefined && name !== 'all' && name !== 'final') return false;
    const isMet = subject === undefined || matchesPatterns((rest.shift() ?? '').split(','), subject);
    if (isMet === word.startsWith('!')) return false;
  }
  return true;
}

function collect(config: SshConfig, address: HostAddress, found: Found): void {
  let applies = true;
  for (const directive of config) {
    const { keyword, values, included = [] } = directive;
    if (keyword === 'host') applies = matchesPatterns(values, address.host);
    else if (keyword === 'match') applies = meetsCriteria(values, address, found);
    if (!applies) continue;
    for (const file of included) collect(file, address, found);
    // Whichever of the two comes first rules the other out.
    const key = keyword === 'proxycommand' ? 'proxyjump' : keyword;
    if (key !== 'host' && key !== 'match') found.set(key, [...(found.get(key) ?? []), directive]);
  }
}

/** What the configuration says about a host. As in OpenSSH, the first value for each keyword holds. */
export function settingsFor(config: SshConfig, address: HostAddress): HostSettings {
  const found: Found = new Map();
  collect(config, address, found);
  const first = (keyword: Keyword): Directive | undefined => found.get(keyword)?.[0];
  const host = hostNameOf(found, address.host);
  const portLine = first('port');
  const port = address.port ?? (portLine ? portOf(portLine.values[0], portLine.place) : SSH_PORT);
  const user = address.user || (first('user')?.values[0] ?? null);
  const tokens: Readonly<Record<string, string>> = {
    '%': '%',
    d: homedir(),
    h: host,
    n: address.host,
    p: String(port),
    r: user ?? localUser(),
    u: localUser(),
  };
  const expand = (text: string): string =>
    expandHome(text).replace(/%(.)|\$\{(\w+)\}/g, (whole, token?: string, variable?: string) =>
      token ? (tokens[token] ?? whole) : (process.env[variable ?? ''] ?? whole),
    );
  const files = (values: readonly string[]): string[] => values.filter((value) => value !== 'none').map(expand);
  const route = first('proxyjump');
  const way = route && !/^none$/i.test(route.values[0]) ? route.values.join('') : null;
  const jumps = way !== null && route?.keyword === 'proxycommand' ? jumpInCommand(way) : way;
  const agent = first('identityagent')?.values[0].replace(/^(?:\$(\w+)|(SSH_AUTH_SOCK))$/, '$${$1$2}');
  return {
    host,
    port,
    user,
    identityFiles: files((found.get('identityfile') ?? []).map(({ values }) => values.join(' '))),
    identitiesOnly: /^(yes|true)$/i.test(first('identitiesonly')?.values[0] ?? ''),
    agent: agent === undefined ? null : expand(agent),
    jumps: jumps?.split(',').map((jump) => parseJump(expand(jump), route?.place ?? '')) ?? [],
    proxyCommand: jumps === null ? way : null,
    hostKeyAlias: first('hostkeyalias')?.values[0] ?? null,
    knownHostsFiles: files(first('userknownhostsfile')?.values ?? []),
  };
}
