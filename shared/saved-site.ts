import type { ErrorData } from './errors.ts';
import type { PeerIdentity } from './questions.ts';
import type { SiteOptions } from './site-options.ts';

export interface SiteDraft {
  /** Holds no slash. */
  readonly name: string;
  /** Names with slashes between them; empty at the top. */
  readonly folder: string;
  /** With the start folder, and never with a password. */
  readonly url: string;
  /** Opened in the other pane. */
  readonly localFolder: string | null;
  /** Those that differ from the settings. */
  readonly options: Partial<SiteOptions>;
  readonly note: string;
}

export interface SavedSite extends SiteDraft {
  readonly id: string;
  /** What it was in the file that it came from, so that it is known again after it has been edited. */
  readonly importedAs?: string;
}

/** `system`: the system's key store. `none`: there is no such store, and the user has not yet chosen what to do. */
export type Protection = 'system' | 'master' | 'memory' | 'none';

export type TrustedPeer = Pick<PeerIdentity, 'kind' | 'host' | 'port' | 'fingerprint'>;

export function fullName({ folder, name }: Pick<SiteDraft, 'folder' | 'name'>): string {
  return folder === '' ? name : `${folder}/${name}`;
}

export function tidyFolder(folder: string): string {
  return folder
    .split('/')
    .map((name) => name.trim())
    .filter((name) => name !== '')
    .join('/');
}

export interface ImportRemark {
  readonly name: string;
  readonly reason: string;
}

export interface ImportReport {
  /** Full names. */
  readonly added: readonly string[];
  readonly known: readonly string[];
  readonly skipped: readonly ImportRemark[];
  /** What did not carry over, for sites that were added. */
  readonly notes: readonly ImportRemark[];
  /** The file is not Unicode and names no charset, so it was read as Windows-1252. */
  readonly isCharsetGuessed: boolean;
}

/** A file of another program that holds sites which are not saved yet. */
export interface ImportOffer {
  readonly program: string;
  readonly path: string;
  readonly count: number;
}

export type TestStep = 'lookUp' | 'connect' | 'secure' | 'logIn' | 'list';

export interface ConnectionTest {
  /** Those that apply to the site, in order. */
  readonly steps: readonly TestStep[];
  readonly outcome: { readonly failedAt: TestStep; readonly error: ErrorData } | { readonly entries: number };
}
