import { WherryError } from '../../../../shared/errors.ts';
import { type ListingProblem, UrlInfo } from '../../../../shared/url-info.ts';
import { type NameCharset, UTF8_NAMES } from '../../name-charset.ts';
import { MAX_LISTING_LINE, MAX_LISTING_SIZE } from '../limits.ts';
import type { Clock } from './dates.ts';
import { parseDosLine, parseOs2Line } from './dos.ts';
import { parseEplfLine } from './eplf.ts';
import { isNestedMember, mvsHeading, parseIbmILine, parseMvsLine } from './ibm.ts';
import { parseFactsLine } from './mlsd.ts';
import { parseUnixLine } from './unix.ts';
import { isVmsName, isVmsRemark, parseVmsLine } from './vms.ts';

/** What MLSD, LIST and NLST send. */
export type ListingFormat = 'facts' | 'long' | 'names';

export interface ListingOptions extends Clock {
  readonly format: ListingFormat;
  readonly charset: NameCharset;
}

export interface ListingBatch {
  /** Without `.` and `..`. */
  readonly entries: UrlInfo[];
  readonly problems: ListingProblem[];
}

/** The count of blocks that `ls` prints first, in its commoner languages. */
const TOTAL =
  /^(total[et]?|gesamt|insgesamt|totaal|razem|celkem|итого|всего|合計|总计|总用量|합계):? +-?[\d.,]+[KMGT]?\s*$/i;
const DENIAL = /^\S{1,40}: (cannot open directory )?'?\.'?: Permission denied/;
/** The rarer dialects have short lines, and patterns that would be slow on long ones. */
const LONGEST_RARE_LINE = 1024;

/** Reads a listing in pieces that may end anywhere. Each line's own shape tells its dialect. */
export class ListingParser {
  /** The lines that were not blank. */
  lineCount = 0;
  /** The line in which the server said that it may not read the folder. */
  denial: string | null = null;
  readonly #options: ListingOptions;
  #unfinished: Buffer = Buffer.alloc(0);
  #size = 0;
  #vmsName: string | null = null;
  #isAmongMembers = false;
  #endsInReturns = false;
  /** Where lines end in CRLF, a bare line feed is part of a name, and this entry goes on in the next line. */
  #broken: string | null = null;

  constructor(options: ListingOptions) {
    this.#options = options;
  }

  /** Does not keep `piece`. */
  push(piece: Uint8Array): ListingBatch {
    this.#size += piece.length;
    if (this.#size > MAX_LISTING_SIZE) throw tooLarge('The listing is larger than 512 MiB');
    const bytes = Buffer.concat([this.#unfinished, piece]);
    const end = bytes.lastIndexOf(0x0a) + 1;
    this.#unfinished = bytes.subarray(end);
    checkLine(this.#unfinished.length);
    return this.#parse(bytes.subarray(0, end));
  }

  end(): ListingBatch {
    const batch = this.#parse(this.#unfinished);
    if (this.#broken !== null) this.#parseLine(this.#broken, batch);
    if (this.#vmsName !== null) batch.problems.push(unknown(this.#vmsName));
    return batch;
  }

  #parse(bytes: Buffer): ListingBatch {
    const batch: ListingBatch = { entries: [], problems: [] };
    const lines = this.#decode(bytes);
    if (lines.at(-1) === '') lines.pop();
    for (const whole of lines) {
      const hasReturn = whole.endsWith('\r');
      let line = hasReturn ? whole.slice(0, -1) : whole;
      if (this.#broken !== null && !this.#parseCommon(line)) line = `${this.#broken}\n${line}`;
      else if (this.#broken !== null) this.#parseLine(this.#broken, batch);
      checkLine(line.length);
      this.#broken = this.#endsInReturns && !hasReturn && this.#parseCommon(line) ? line : null;
      if (this.#broken === null) this.#parseLine(line, batch);
      this.#endsInReturns ||= hasReturn;
    }
    return batch;
  }

  #parseLine(line: string, batch: ListingBatch): void {
    if (line === '') return;
    this.lineCount++;
    if (this.#options.format === 'long') this.#parseLong(line, batch);
    else add(batch, line, this.#options.format === 'facts' ? parseFactsLine(line) : parseName(line));
  }

  #parseCommon(line: string): UrlInfo | null {
    const clock = this.#options;
    if (clock.format === 'facts') return parseFactsLine(line);
    return parseUnixLine(line, clock) ?? parseDosLine(line, clock) ?? parseEplfLine(line);
  }

  /** Another charset decodes line by line, so that one bad name leaves the others readable. */
  #decode(bytes: Buffer): string[] {
    const { charset } = this.#options;
    if (charset === UTF8_NAMES) return charset.decode(bytes).split('\n');
    const lines = bytes.toString('latin1').split('\n');
    return lines.map((line) => (/[^\r -~]/.test(line) ? charset.decode(Buffer.from(line, 'latin1')) : line));
  }

  #parseLong(text: string, batch: ListingBatch): void {
    let line = text;
    if (this.#vmsName !== null) {
      if (/^\s/.test(text)) line = this.#vmsName + text;
      else batch.problems.push(unknown(this.#vmsName));
      this.#vmsName = null;
    }
    const entry = this.#parseCommon(line);
    if (entry || line.length > LONGEST_RARE_LINE) add(batch, line, entry);
    else if (isVmsName(line)) this.#vmsName = line;
    else if (this.lineCount <= 2 && DENIAL.test(line)) this.denial = line;
    else if (!this.#isRemark(line)) add(batch, line, this.#parseRare(line));
  }

  #isRemark(line: string): boolean {
    const heading = mvsHeading(line);
    if (heading) this.#isAmongMembers = heading === 'members';
    const isOpening = this.lineCount <= 2 && (line === '.:' || TOTAL.test(line));
    return isOpening || heading !== null || line.trim() === '' || isVmsRemark(line) || isNestedMember(line);
  }

  #parseRare(line: string): UrlInfo | null {
    const clock = this.#options;
    return (
      parseVmsLine(line, clock) ??
      parseOs2Line(line, clock) ??
      parseIbmILine(line, clock) ??
      parseMvsLine(line, clock, this.#isAmongMembers) ??
      parseFactsLine(line)
    );
  }
}

function parseName(line: string): UrlInfo {
  return new UrlInfo({ name: line.replace(/^\.\/|\/$/g, ''), type: 'file' });
}

function add(batch: ListingBatch, line: string, entry: UrlInfo | null): void {
  if (!entry) batch.problems.push(unknown(line));
  // A server that trims its commands would take such a name for the folder itself.
  else if (entry.name.trim() === '') batch.problems.push({ text: line, reason: 'The name is blank.' });
  else if (entry.name !== '.' && entry.name !== '..') batch.entries.push(entry);
}

function unknown(text: string): ListingProblem {
  const isDenied = /%RMS-E-PRV|NOPRIV|No privilege/.test(text);
  return { text, reason: isDenied ? 'The server will not describe this file.' : 'This line is in no known format.' };
}

function checkLine(length: number): void {
  if (length > MAX_LISTING_LINE) throw tooLarge('A line of the listing is longer than 32 KiB');
}

function tooLarge(what: string): WherryError {
  return new WherryError('limitExceeded', { message: `${what}, the most that Wherry reads.` });
}
