import { setImmediate as nextTurn } from 'node:timers/promises';
import { componentProblem } from '../../shared/names.ts';
import { Url } from '../../shared/url.ts';
import type { JobRequest, PlannedStep } from './job-request.ts';
import type { FileRecord } from './ledger.ts';

/*
 * A journal is lines of JSON. The first holds the version and the job, and one follows for each item. Each later line
 * changes a setting or replaces one file's record. A last line without its line feed was torn, and does not count.
 */
const JOURNAL_VERSION = 1;
const LINES_PER_TURN = 2000;

export interface JobSettings extends Pick<JobRequest, 'onConflict' | 'verify' | 'limit'> {
  /** The job's place in the queue. */
  readonly order: number;
}

export interface StoredJob extends JobRequest, JobSettings {
  readonly id: string;
  readonly records: Map<string, FileRecord>;
}

export function recordLine(key: string, record: FileRecord | null): string {
  return `${JSON.stringify({ key, record })}\n`;
}

export function settingsLine(settings: Partial<JobSettings>): string {
  return `${JSON.stringify({ settings })}\n`;
}

/** In pieces, since encoding a large job in one go would hold up the process. */
export async function journalText({ items, records, ...job }: StoredJob): Promise<string[]> {
  const pieces: string[] = [];
  const { id, kind, onConflict, verify, limit, order } = job;
  const head = { version: JOURNAL_VERSION, id, kind, onConflict, verify, limit, order, itemCount: items.length };
  const lines = [`${JSON.stringify(head)}\n`];
  for (const { source, target, step } of items) {
    lines.push(`${JSON.stringify({ source: source.safeHref, target: target.safeHref, step })}\n`);
    if (lines.length < LINES_PER_TURN) continue;
    pieces.push(lines.splice(0).join(''));
    await nextTurn();
  }
  for (const [key, record] of records) lines.push(recordLine(key, record));
  return [...pieces, lines.join('')];
}

type Line = Record<string, unknown>;

function check(isSound: boolean): void {
  if (!isSound) throw new Error('not a journal’s line');
}

function isOneOf(value: unknown, choices: readonly string[]): boolean {
  return choices.includes(value as string);
}

function checkSettings({ onConflict, limit, order }: Line): void {
  check(isOneOf(onConflict, ['ask', 'fail', 'skip', 'overwrite', 'newer', 'rename']));
  check(typeof order === 'number' && (limit === undefined || limit === null || (limit as number) > 0));
}

function isRanges(value: unknown): boolean {
  const isRange = (range: number[]): boolean => range.length === 2 && range.every(Number.isSafeInteger);
  return Array.isArray(value) && value.every(isRange);
}

function checkRecord(key: string, record: Line | null, itemCount: number): void {
  const [index, ...names] = key.split('/');
  check(/^\d+$/.test(index ?? '') && Number(index) < itemCount && !names.some(componentProblem));
  if (record === null || record.state === 'skipped') return;
  check(isOneOf(record.state, ['folder', 'done', 'begun']) && typeof record.path === 'string');
  check(record.state !== 'done' || 'size' in (record.source as Line));
  const resume = record.resume as Line | undefined;
  check(!resume || ('size' in (resume.source as Line) && isRanges(resume.missing) && isRanges(resume.missingOnDisk)));
}

export type JournalReading =
  { readonly job: StoredJob } | { readonly damage: string } | { readonly newerVersion: number };

/** `text` ends with a whole line. */
export async function parseJournal(text: string): Promise<JournalReading> {
  const lines = text.split('\n').slice(0, -1);
  let at = 0;
  try {
    const { version, itemCount, ...head } = JSON.parse(lines[0] ?? '') as Line;
    if (typeof version === 'number' && version > JOURNAL_VERSION) return { newerVersion: version };
    check(version === JOURNAL_VERSION && typeof head.id === 'string' && isOneOf(head.kind, ['copy', 'move', 'sync']));
    check(typeof itemCount === 'number' && itemCount > 0 && itemCount < lines.length);
    checkSettings(head);
    const items: JobRequest['items'][number][] = [];
    const records = new Map<string, FileRecord>();
    for (at = 1; at < lines.length; at++) {
      if (at % LINES_PER_TURN === 0) await nextTurn();
      const line = JSON.parse(lines[at] ?? '') as Line;
      if (at <= (itemCount as number)) {
        const [source, target] = [new Url(String(line.source)), new Url(String(line.target))];
        const step = line.step as PlannedStep | undefined;
        check(typeof line.source === 'string' && typeof line.target === 'string' && source.isValid && target.isValid);
        check(!step || isOneOf(step.action, ['root', 'file', 'folder', 'remove']));
        items.push({ source, target, step });
      } else if (line.settings) {
        checkSettings(Object.assign(head, line.settings));
      } else {
        const { key, record } = line as { key: string; record: FileRecord | null };
        checkRecord(key, record as Line | null, items.length);
        if (record) records.set(key, record);
        else records.delete(key);
      }
    }
    return { job: { ...(head as unknown as StoredJob), items, records } };
  } catch {
    return { damage: `line ${at + 1} is damaged` };
  }
}
