import { queryProblem, type SearchQuery } from '../../shared/search-query.ts';

/** The search dialog's fields, as they were typed. */
export interface SearchForm {
  readonly name: string;
  readonly type: 'any' | 'file' | 'directory';
  readonly minSize: string;
  readonly maxSize: string;
  /** As a date field gives them. Both days are included. */
  readonly from: string;
  readonly until: string;
}

/** In steps of 1,000, as the window shows sizes. NaN for what is no size. */
function bytesOf(text: string): number | undefined {
  if (text.trim() === '') return undefined;
  const [, number = '', unit = ''] = /^(\d*\.?\d+) *([KMGT]?)B?$/i.exec(text.trim()) ?? [];
  return Number.parseFloat(number) * 1000 ** (unit ? 'KMGT'.indexOf(unit.toUpperCase()) + 1 : 0);
}

function startOfDay(date: string, daysLater: number): number | undefined {
  const day = new Date(`${date}T00:00`);
  return date === '' ? undefined : day.setDate(day.getDate() + daysLater);
}

/** Gives a sentence where the fields make no query. Text without a wildcard is any part of a name. */
export function queryOf(form: SearchForm): SearchQuery | string {
  const patterns = form.name
    .split(';')
    .map((part) => part.trim())
    .filter(Boolean);
  const query: SearchQuery = {
    pattern: patterns.map((part) => (/[*?]/.test(part) ? part : `*${part.replace(/[[\]\\]/g, '\\$&')}*`)).join(';'),
    ignoresCase: true,
    type: form.type === 'any' ? undefined : form.type,
    minSize: bytesOf(form.minSize),
    maxSize: bytesOf(form.maxSize),
    after: startOfDay(form.from, 0),
    before: startOfDay(form.until, 1),
  };
  if (Number.isNaN(query.minSize) || Number.isNaN(query.maxSize)) return 'Give a size such as 500 KB or 1.5 GB.';
  if (Number.isNaN(query.after) || Number.isNaN(query.before)) return 'Give a date with a year of four digits.';
  return queryProblem(query) ?? query;
}
