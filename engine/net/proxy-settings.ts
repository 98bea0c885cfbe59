import { BlockList, isIP } from 'node:net';
import { WherryError } from '../../shared/errors.ts';
import { Url } from '../../shared/url.ts';

export interface Destination {
  readonly host: string;
  readonly port: number;
  /** The URL's scheme, which picks the environment variable. */
  readonly protocol: string;
  /** A proxy's URL, or `none`. Absent, the environment decides. */
  readonly proxy?: string | null | undefined;
}

type Environment = Readonly<Record<string, string | undefined>>;

const VARIABLE_PREFIXES = new Map([
  ['ftpes', 'ftp'],
  ['ftps', 'ftp'],
  ['dav', 'http'],
  ['davs', 'https'],
]);

const DEFAULT_PORTS = new Map([
  ['http', 80],
  ['https', 443],
  ['socks', 1080],
  ['socks5', 1080],
  ['socks5h', 1080],
]);

function readVariable(environment: Environment, name: string): string {
  return (environment[name] || environment[name.toUpperCase()] || '').trim();
}

function isInRange(address: string, network: string, bits: number): boolean {
  const family = isIP(network);
  if (family !== isIP(address) || bits > (family === 4 ? 32 : 128)) return false;
  const type = family === 4 ? 'ipv4' : 'ipv6';
  const range = new BlockList();
  range.addSubnet(network, bits, type);
  return range.check(address, type);
}

/** An entry of no_proxy is `*`, a domain with all below it, an address or a range, and may end in a port. */
function isExempt(entry: string, { host, port }: Destination): boolean {
  if (entry === '*') return true;
  const [, name = entry, onlyPort] = /^\[(.*)\](?::(\d+))?$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort && Number(onlyPort) !== port) return false;
  const [, network = name, bits] = /^(.*)\/(\d+)$/.exec(name) ?? [];
  if (isIP(network)) return isInRange(host, network, Number(bits ?? (isIP(network) === 4 ? 32 : 128)));
  const domain = name.replace(/^\*?\.|\.$/g, '');
  return domain !== '' && !isIP(host) && `.${host.toLowerCase().replace(/\.$/, '')}`.endsWith(`.${domain}`);
}

function fromEnvironment(destination: Destination, environment: Environment): string {
  const prefix = VARIABLE_PREFIXES.get(destination.protocol) ?? destination.protocol;
  const setting = readVariable(environment, `${prefix}_proxy`) || readVariable(environment, 'all_proxy');
  if (setting === '') return '';
  const exemptions = readVariable(environment, 'no_proxy')
    .toLowerCase()
    .split(/[\s,]+/);
  return exemptions.some((entry) => isExempt(entry, destination)) ? '' : setting;
}

/** The proxy to go through, with its port filled in, or null for a direct connection. */
export function proxyFor(destination: Destination, environment: Environment = process.env): Url | null {
  const setting = destination.proxy?.trim() || fromEnvironment(destination, environment);
  if (setting === '' || setting === 'none') return null;
  const url = new Url(setting.includes('://') ? setting : `http://${setting}`);
  const defaultPort = DEFAULT_PORTS.get(url.protocol);
  if (!url.isValid || !url.hasHost) {
    const message = `The proxy’s address is not valid. ${url.problem ?? 'It names no host.'}`;
    throw new WherryError('proxyFailed', { message });
  }
  if (defaultPort === undefined) {
    const message = `A proxy’s address starts with socks5://, http:// or https://, not ${url.protocol}://.`;
    throw new WherryError('proxyFailed', { message });
  }
  url.port ??= defaultPort;
  return url;
}
