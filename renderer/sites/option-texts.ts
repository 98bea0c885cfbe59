import { WherryError } from '../../shared/errors.ts';
import { LONGEST_TIMEOUT, MOST_CONNECTIONS } from '../../shared/settings.ts';
import { DEFAULT_SITE_OPTIONS, type SiteOptions } from '../../shared/site-options.ts';

/** Options as a form holds them: numbers and optional texts as typed, where empty means "not set". */
export type TypedOptions = {
  readonly [Name in keyof SiteOptions]: SiteOptions[Name] extends number
    ? string
    : null extends SiteOptions[Name]
      ? string
      : SiteOptions[Name];
};

const COUNTS = {
  connections: ['Connections', MOST_CONNECTIONS],
  timeout: ['The time-out', LONGEST_TIMEOUT],
} as const;

export function parseCount(name: keyof typeof COUNTS, text: string): number {
  const [noun, most] = COUNTS[name];
  const count = Number(text);
  if (/^\d+$/.test(text.trim()) && count >= 1 && count <= most) return count;
  throw new WherryError('invalidArgument', { message: `${noun} must be a whole number from 1 to ${most}.` });
}

export function typedOptions(options: Partial<SiteOptions>): TypedOptions {
  const entries = Object.entries({ ...DEFAULT_SITE_OPTIONS, connections: null, timeout: null, ...options });
  const typed = entries.map(([name, value]) => [name, typeof value === 'boolean' ? value : String(value ?? '')]);
  return Object.fromEntries(typed);
}

/** Only those that are set, so that the others go on following the settings. */
export function parseOptions(typed: TypedOptions): Partial<SiteOptions> {
  const entries = Object.entries(typed).flatMap(([name, given]): [string, unknown][] => {
    const value = typeof given === 'string' ? given.trim() : given;
    if (value === '' || value === DEFAULT_SITE_OPTIONS[name as keyof SiteOptions]) return [];
    return [[name, name === 'connections' || name === 'timeout' ? parseCount(name, String(value)) : value]];
  });
  return Object.fromEntries(entries);
}
