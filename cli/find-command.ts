import { type Command, InvalidArgumentError, Option } from 'commander';
import { queryProblem, type SearchQuery } from '../shared/search-query.ts';
import type { Url } from '../shared/url.ts';
import { type CommandContext, forEachUrl } from './command-context.ts';
import { byteAmount, type Flags, withSiteFlags } from './flags.ts';
import { entryLine, type LineFlags } from './format.ts';
import { complain, printEach } from './terminal.ts';

interface FindFlags extends Flags, LineFlags, Pick<SearchQuery, 'type' | 'minSize' | 'maxSize'> {
  readonly ignoreCase?: boolean;
  readonly newer?: number;
  readonly older?: number;
}

const UNITS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const HELP = `
The pattern is held against each whole name: * ? and [a-z] are wildcards, and ;
sets patterns apart. Quote it. A time is a date (2026-03-31), a date and time
(2026-03-31T14:00), or an age (90s, 30m, 12h, 7d, 2w).

Example:
  wherry find ftp://ftp.example.org/pub '*.iso' --min-size 1G --newer 30d`;

/** A date without a zone is in this machine's. */
function moment(text: string): number {
  const [, count, unit] = /^(\d+)([smhdw])$/.exec(text) ?? [];
  if (count) return Date.now() - Number(count) * UNITS[unit as keyof typeof UNITS];
  const [, day, clock = '00:00'] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d.*))?$/.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}`);
  // The parser would take 31 February for a day in March.
  if (day && !Number.isNaN(time) && new Date(day).toJSON().startsWith(day)) return time;
  throw new InvalidArgumentError('Give a date such as 2026-03-31, or an age such as 7d.');
}

export function addFindCommand(program: Command): void {
  const find = program
    .command('find')
    .description('search a folder and all below it')
    .argument('<url>', 'the folder to search')
    .argument('[pattern]', 'such as "*.pdf" (default: every name)')
    .option('-i, --ignore-case', 'take upper and lower case for the same')
    .addOption(new Option('--type <type>', 'only these').choices(['file', 'directory', 'link']))
    .option('--min-size <size>', 'files of at least this size: 20M is 20 MiB', byteAmount)
    .option('--max-size <size>', 'files of at most this size', byteAmount)
    .option('--newer <time>', 'changed at this time or since', moment)
    .option('--older <time>', 'changed before this time', moment)
    .option('-l, --long', 'with permissions, size and time')
    .addHelpText('after', HELP);
  withSiteFlags(find).action((address: string, pattern = '', flags: FindFlags) => {
    const { type, minSize, maxSize, newer: after, older: before, ignoreCase: ignoresCase = false } = flags;
    const query = { pattern, ignoresCase, type, minSize, maxSize, after, before };
    const problem = queryProblem(query);
    if (problem) find.error(`error: ${problem}`);
    return forEachUrl([address], flags, (url, context) => printFound(url, query, context, flags));
  });
}

async function printFound(
  root: Url,
  query: SearchQuery,
  { session, attempt }: CommandContext,
  flags: FindFlags,
): Promise<void> {
  const { search } = await import('../engine/transfer/sync/search.ts');
  for await (const { path, found, error } of search(session, root, query, { attempt })) {
    await printEach(found, (info) => entryLine(info, flags, path));
    if (error) complain(error);
  }
}
