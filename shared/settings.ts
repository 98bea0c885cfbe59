import type { ConflictChoice } from './questions.ts';
import { DEFAULT_SITE_OPTIONS, type SiteOptions } from './site-options.ts';

/** The first three hold for every site that does not set its own, on the command line too. */
export interface Settings extends Pick<SiteOptions, 'connections' | 'timeout' | 'proxy'> {
  /** Bytes a second, for all transfers together. */
  readonly speedLimit: number | null;
  /** Compare each copy's contents with its source's, and not only its size. */
  readonly verify: boolean;
  readonly onConflict: ConflictChoice | 'ask';
  /** A program and its arguments, to which the file is added; null is the system's choice. */
  readonly editorCommand: string | null;
  readonly theme: 'system' | 'light' | 'dark';
}

export const DEFAULT_SETTINGS: Settings = {
  connections: DEFAULT_SITE_OPTIONS.connections,
  timeout: DEFAULT_SITE_OPTIONS.timeout,
  proxy: null,
  speedLimit: null,
  verify: false,
  onConflict: 'ask',
  editorCommand: null,
  theme: 'system',
};

export const MOST_CONNECTIONS = 32;
export const LONGEST_TIMEOUT = 3600;
