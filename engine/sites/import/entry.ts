import { toWherryError } from '../../../shared/errors.ts';
import type { ImportRemark, SiteDraft } from '../../../shared/saved-site.ts';
import { LONGEST_TIMEOUT, MOST_CONNECTIONS } from '../../../shared/settings.ts';
import type { SiteOptions } from '../../../shared/site-options.ts';
import { type SiteAddress, spreadHost, urlOfAddress } from '../../../shared/site-protocols.ts';
import { loadNameCharset } from '../../protocols/name-charset.ts';

/** A site as another program has it. Its texts are unchecked, and empty where it says nothing. */
export interface Entry extends SiteAddress {
  readonly name: string;
  readonly folders: readonly string[];
  readonly password?: string;
  readonly localFolder?: string;
  readonly note?: string;
  readonly identity?: string;
  readonly charset?: string;
  readonly connections?: string;
  readonly timeout?: string;
  readonly isActiveMode?: boolean;
  readonly triesTls?: boolean;
  /** With its password. */
  readonly proxy?: string;
  /** Sentences about what does not carry over. */
  readonly losses?: readonly string[];
}

/** An entry that cannot become a site. */
export interface Unusable extends Pick<Entry, 'name' | 'folders'> {
  readonly reason: string;
}

export interface CheckedEntry {
  /** Its proxy still has its password. */
  readonly draft: SiteDraft;
  readonly password: string;
  readonly losses: readonly string[];
}

export function lacksProtocol(protocol: string): string {
  return `Wherry does not speak ${protocol}.`;
}

/** A slash would start a folder. */
function tidyName(name: string): string {
  return name.replaceAll('/', '-').replace(/\s+/g, ' ').trim();
}

/** A URL may have port 0, but no server does. */
function portProblem(port: string): string | null {
  const isPort = port === '' || (/^\d+$/.test(port) && Number(port) >= 1 && Number(port) <= 65535);
  return isPort ? null : `“${port}” is not a port. A port is a number from 1 to 65535.`;
}

function countOf(text: string | undefined, most: number): number | undefined {
  const count = Math.floor(Number(text));
  return count >= 1 ? Math.min(count, most) : undefined;
}

async function optionsOf(entry: Entry, losses: string[]): Promise<Partial<SiteOptions>> {
  let charset = /^(utf-?8)?$/i.test(entry.charset ?? '') ? undefined : entry.charset;
  try {
    await loadNameCharset(charset ?? null);
  } catch (thrown) {
    losses.push(`Names are read as UTF-8. ${toWherryError(thrown).message}`);
    charset = undefined;
  }
  if (/\.ppk$/i.test(entry.identity ?? '')) {
    losses.push('The key is in PuTTY’s format. If it is refused, export it from PuTTYgen as an OpenSSH key.');
  }
  const options: Partial<SiteOptions> = {
    charset,
    identity: entry.identity || undefined,
    connections: countOf(entry.connections, MOST_CONNECTIONS),
    timeout: countOf(entry.timeout, LONGEST_TIMEOUT),
    ftpMode: entry.isActiveMode ? 'active' : undefined,
    ftpTryTls: entry.triesTls || undefined,
    proxy: entry.proxy || undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export async function checkEntry(entry: Entry | Unusable): Promise<CheckedEntry | ImportRemark> {
  const folders = entry.folders.map(tidyName).filter((folder) => folder !== '');
  const refuse = (name: string, reason: string): ImportRemark => ({ name: [...folders, name].join('/'), reason });
  if ('reason' in entry) return refuse(tidyName(entry.name) || '(no name)', entry.reason);
  const address = spreadHost({ ...entry, password: entry.password ?? '' });
  const url = urlOfAddress(address);
  const name = tidyName(entry.name) || url.host || '(no name)';
  const problem = portProblem(address.port.trim()) ?? url.problem;
  if (problem) return refuse(name, problem);
  const losses = [...(entry.losses ?? [])];
  const draft = {
    name,
    folder: folders.join('/'),
    url: url.safeHref,
    localFolder: entry.localFolder || null,
    options: await optionsOf(entry, losses),
    note: entry.note ?? '',
  };
  return { draft, password: address.password, losses };
}
