import { type EntryType, UrlInfo } from './url-info.ts';

/**
 * Entries as one string and one array of numbers, which cross IPC and the context bridge far faster than as many
 * objects. It carries what a pane shows and compares.
 */
export interface EntryBatch {
  readonly texts: string;
  readonly numbers: Float64Array;
}

const TYPES: readonly EntryType[] = ['file', 'directory', 'link', 'special'];
const TEXTS_PER_ENTRY = 4;
const NUMBERS_PER_ENTRY = 8;

/** A name never holds NUL, but a server may put one in the other fields. */
function field(text: string | null): string {
  return text === null ? '' : text.replaceAll('\0', '\ufffd');
}

export function packEntries(entries: readonly UrlInfo[]): EntryBatch {
  const texts: string[] = [];
  const numbers = new Float64Array(entries.length * NUMBERS_PER_ENTRY);
  let at = 0;
  for (const entry of entries) {
    texts.push(entry.name, field(entry.owner), field(entry.group), field(entry.target));
    numbers[at++] = TYPES.indexOf(entry.type);
    numbers[at++] = entry.targetType === null ? -1 : TYPES.indexOf(entry.targetType);
    numbers[at++] = entry.size ?? Number.NaN;
    numbers[at++] = Number(entry.sizeIsEstimate);
    numbers[at++] = entry.modified ?? Number.NaN;
    numbers[at++] = entry.timePrecision;
    numbers[at++] = Number(entry.timeZoneIsGuess);
    numbers[at++] = entry.permissions ?? Number.NaN;
  }
  return { texts: texts.join('\0'), numbers };
}

function known(value: number | undefined): number | null {
  return value === undefined || Number.isNaN(value) ? null : value;
}

export function unpackEntries({ texts, numbers }: EntryBatch): UrlInfo[] {
  const fields = texts.split('\0');
  const entries: UrlInfo[] = [];
  for (let at = 0, text = 0; at < numbers.length; at += NUMBERS_PER_ENTRY, text += TEXTS_PER_ENTRY) {
    const targetType = numbers[at + 1] as number;
    entries.push(
      new UrlInfo({
        name: fields[text] as string,
        owner: fields[text + 1] || null,
        group: fields[text + 2] || null,
        target: fields[text + 3] || null,
        type: TYPES[numbers[at] as number] as EntryType,
        targetType: targetType < 0 ? null : (TYPES[targetType] as UrlInfo['targetType']),
        size: known(numbers[at + 2]),
        sizeIsEstimate: numbers[at + 3] === 1,
        modified: known(numbers[at + 4]),
        timePrecision: numbers[at + 5],
        timeZoneIsGuess: numbers[at + 6] === 1,
        permissions: known(numbers[at + 7]),
      }),
    );
  }
  return entries;
}
