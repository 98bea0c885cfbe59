import type { Command } from 'commander';
import { walk } from '../engine/operations/walk.ts';
import { unlessRefused } from '../engine/transfer/file-copy.ts';
import { hasCode, WherryError } from '../shared/errors.ts';
import type { Url } from '../shared/url.ts';
import { type ListingProblem, opensAsFolder, type UrlInfo } from '../shared/url-info.ts';
import { type CommandContext, forEachUrl } from './command-context.ts';
import { type Flags, withSiteFlags } from './flags.ts';
import { entryJson, entryLine, type LineFlags } from './format.ts';
import { complain, jsonLine, printEach, printLines } from './terminal.ts';

interface ListFlags extends Flags, LineFlags {
  readonly recursive?: boolean;
}

export function addListCommands(program: Command): void {
  const ls = program
    .command('ls')
    .description('list a folder, with its hidden files')
    .argument('<url...>')
    .option('-l, --long', 'with permissions, size and time')
    .option('-R, --recursive', 'and every folder below it');
  withSiteFlags(ls).action((addresses: string[], flags: ListFlags) =>
    forEachUrl(addresses, flags, async (url, context) => {
      if (addresses.length > 1 && !flags.json) await printLines([`${url.displayText}:`]);
      await list(url, context, flags);
    }),
  );
  withSiteFlags(program.command('stat').description('describe a file or folder').argument('<url...>')).action(
    (addresses: string[], flags: Flags) => forEachUrl(addresses, flags, stat),
  );
}

export function complainOfLines(folder: Url, problems: readonly ListingProblem[]): void {
  for (const { text, reason } of problems) {
    complain(new WherryError('incompleteListing', { url: folder, message: `Left out “${text}”. ${reason}` }));
  }
}

async function list(url: Url, { session, operator, attempt }: CommandContext, flags: ListFlags): Promise<void> {
  const print = (children: readonly UrlInfo[], folder: string): Promise<void> =>
    printEach(
      children.toSorted((one, other) => (one.name < other.name ? -1 : 1)),
      (info) => entryLine(info, flags, flags.recursive ? folder : undefined),
    );
  const options = { enter: (): boolean => flags.recursive ?? false, attempt };
  for await (const { url: folder, path, children, problems, error } of walk(session, url, options)) {
    const mayBeFile = path === '' && hasCode(error, 'notADirectory', 'notFound', 'permissionDenied', 'unsupported');
    const file = mayBeFile ? await unlessRefused(operator(url).stat()) : null;
    if (file && !opensAsFolder(file)) return print([file], '');
    if (error) complain(error);
    await print(children, path);
    complainOfLines(folder, problems);
  }
}

async function stat(url: Url, { operator, attempt, flags }: CommandContext): Promise<void> {
  const info = await attempt(() => operator(url).stat());
  const { owner, group, etag } = info;
  const permissions = info.permissions?.toString(8).padStart(4, '0') ?? null;
  const facts = { ...entryJson(info), permissions, owner, group, etag };
  const known = Object.entries(facts).filter(([, value]) => value !== null && value !== undefined);
  await printLines(flags.json ? [jsonLine(facts)] : known.map(([name, value]) => `${`${name}:`.padEnd(12)} ${value}`));
}
