import { createHash } from 'node:crypto';
import type { Url } from '../../shared/url.ts';

/** The number is the format's version: a partial file holds the source's bytes, each at its own offset. */
const SUFFIXES = { partial: 'wherry1-part', old: 'wherry1-old', marker: 'wherry1-mark' } as const;
/** At four bytes a character, the whole name stays under the 143 bytes that the strictest file systems allow. */
const KEPT_CHARACTERS = 24;

export type WorkingKind = keyof typeof SUFFIXES;

/**
 * A name beside `target` that is the same in every run of one job, and that no other job uses. It has no leading dot,
 * which many servers refuse, and none of the characters that some take for a pattern.
 */
export function workingUrl(target: Url, kind: WorkingKind, jobId: string): Url {
  const mark = createHash('sha256').update(`${jobId}/${target.baseName}`).digest('hex').slice(0, 12);
  const start = [...target.baseName].slice(0, KEPT_CHARACTERS).join('');
  const plain = start.replace(/^[.-]|[^\p{L}\p{N}.-]/gu, '_').replaceAll('..', '._');
  return target.parent().child(`${plain}_${mark}.${SUFFIXES[kind]}`);
}

/** Whether Wherry made this file for its own use during a transfer. */
export function isWorkingName(name: string): boolean {
  return /_[0-9a-f]{12}\.wherry\d+-(part|old|mark)$/.test(name);
}
