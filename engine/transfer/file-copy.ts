import { toWherryError, type WherryError } from '../../shared/errors.ts';
import type { Url } from '../../shared/url.ts';
import { hasVagueTime, UrlInfo } from '../../shared/url-info.ts';
import type { Session } from '../operations/session.ts';
import type { Attributes } from '../protocols/requests.ts';
import type { Ledger } from './ledger.ts';
import type { Throttle } from './speed-limit.ts';
import type { Stamp } from './stamp.ts';

/** What all files of one run of a job share. */
export interface CopyContext {
  readonly session: Session;
  readonly signal: AbortSignal;
  readonly isMove: boolean;
  readonly verify: boolean;
  readonly ledger: Ledger;
  readonly throttle: Throttle;
  /** Tells the user, once, of something done other than as promised. */
  readonly note: (sentence: string) => void;
  /** How many large files want connections now. */
  readonly largeFiles: () => number;
  /** Shortcuts that failed, each as its name and an origin, so that they are tried once. */
  readonly refused: Set<string>;
  /** By origin: whether the target seems to allow renaming. */
  readonly renaming: Map<string, Promise<boolean>>;
}

export interface FileProgress {
  readonly bytesDone: number;
  /** Where the copy stands as a try begins. */
  start(bytesDone: number, size: number | null): void;
  add(bytes: number): void;
}

/** One file, whose conflict has been settled. */
export interface FileCopy {
  readonly key: string;
  readonly source: Url;
  readonly target: Url;
  /** As the source was listed. */
  readonly info: UrlInfo;
  /** What the copy replaces. */
  readonly existing: UrlInfo | null;
  readonly progress: FileProgress;
}

/** What went to the target. */
export interface Sent {
  readonly bytes: number;
  /** The size that the target told; null if it has not been asked. */
  readonly stored: number | null;
  /** The version of the source that the bytes are from. */
  readonly source: Stamp;
}

/** Links are followed only where they can be neither made nor renamed. */
export function followsLinks(
  { session, isMove }: Pick<CopyContext, 'session' | 'isMove'>,
  source: Url,
  target: Url,
): boolean {
  return !(isMove && source.origin === target.origin) && !session.supportedOperations(target).includes('link');
}

/** Most files get the target's defaults, which saves a command each. The owner can always write, or none could resume. */
function permissionsFor({ permissions }: UrlInfo, existing: UrlInfo | null): number | undefined {
  const executable = (permissions ?? 0) & 0o111;
  const kept = existing?.type === 'file' ? existing.permissions : null;
  if (kept !== null) return (kept & 0o777) | (executable & (kept >> 2)) | 0o200;
  const isPrivate = permissions !== null && (permissions & 0o004) === 0;
  return executable || isPrivate ? ((permissions ?? 0) & 0o755) | 0o600 : undefined;
}

/** A file that replaces another, or whose source will go, must outlast a power cut. */
export function attributesFor(
  { isMove }: CopyContext,
  { info, existing }: FileCopy,
  modified: number | null,
): Attributes & { readonly durable: boolean } {
  return {
    modified: modified ?? undefined,
    permissions: permissionsFor(info, existing),
    durable: isMove || !!existing,
  };
}

/** For a step that the copy can do without: a refusal gives null, and only a passing fault or a stop is thrown. */
export async function unlessRefused<Result>(step: PromiseLike<Result>): Promise<Result | null> {
  try {
    return await step;
  } catch (thrown) {
    if (!isRefusal(toWherryError(thrown))) throw thrown;
    return null;
  }
}

/** Asks about a file whose listing gave its time only roughly. */
export async function withExactTime(
  { session, signal }: Pick<CopyContext, 'session' | 'signal'>,
  url: Url,
  listed: UrlInfo,
): Promise<UrlInfo> {
  if (!hasVagueTime(listed) || listed.type !== 'file') return listed;
  const asked = await unlessRefused(session.run('stat', url, { follow: true }, { signal }));
  return asked?.type === 'file' && asked.modified !== null ? new UrlInfo({ ...asked, name: listed.name }) : listed;
}

export function isRefusal({ retryable, code }: WherryError): boolean {
  return !retryable && !['stopped', 'loginIncorrect', 'untrustedPeer', 'hostNotFound', 'noSpace'].includes(code);
}
