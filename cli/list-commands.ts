import type { Command } from 'commander';
import { walk } from '../engine/operations/walk.ts';
import { unlessRefused } from '../engine/transfer/file-copy.ts';
import { hasCode, WherryError } from '../shared/errors.ts';
import type { Url } from '../shared/url.ts';
import { type ListingProblem, opensAsFolder, UrlInfo } from '../shared/url-info.ts';
import { type CommandContext, forEachUrl } from './command-context.ts';
import { type Flags, posixFlag, withSiteFlags } from './flags.ts';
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
    .option('-R, --recursive', 'and every folder below it')
    .addOption(posixFlag('-a'));
  withSiteFlags(ls).action((addresses: string[], flags: ListFlags) => {
    const apart = addresses.length > 1 && !flags.json ? paragraphs() : null;
    return forEachUrl(addresses, flags, (url, context) => list(url, context, flags, apart));
  });
  const stat = program.command('stat').description('describe a file or folder').argument('<url...>');
  withSiteFlags(stat).action((addresses: string[], flags: Flags) => {
    const apart = paragraphs();
    return forEachUrl(addresses, flags, (url, context) => describe(url, context, apart));
  });
}

/** Prints lines, with an empty one before and after those that are a block. */
type Paragraphs = (lines: readonly string[], isBlock: boolean) => Promise<void>;

function paragraphs(): Paragraphs {
  let wasBlock: boolean | null = null;
  return (lines, isBlock) => {
    const hasGap = wasBlock !== null && (wasBlock || isBlock);
    wasBlock = isBlock;
    return printLines(hasGap ? ['', ...lines] : lines);
  };
}

export function complainOfLines(folder: Url, problems: readonly ListingProblem[]): void {
  for (const { text, reason } of problems) {
    complain(new WherryError('incompleteListing', { url: folder, message: `Left out “${text}”. ${reason}` }));
  }
}

/** With `apart`, it is one of several, so a folder gets a heading and a file its whole address. */
async function list(
  url: Url,
  { session, operator, attempt }: CommandContext,
  flags: ListFlags,
  apart: Paragraphs | null,
): Promise<void> {
  const print = (children: readonly UrlInfo[], folder: string): Promise<void> =>
    printEach(
      children.toSorted((one, other) => (one.name < other.name ? -1 : 1)),
      (info) => entryLine(info, flags, flags.recursive ? folder : undefined),
    );
  const options = { enter: (): boolean => flags.recursive ?? false, attempt };
  for await (const { url: folder, path, children, problems, error } of walk(session, url, options)) {
    const mayBeFile = path === '' && hasCode(error, 'notADirectory', 'notFound', 'permissionDenied', 'unsupported');
    const file = mayBeFile ? await unlessRefused(operator(url).stat()) : null;
    if (file && !opensAsFolder(file)) {
      if (!apart) return print([file], '');
      return apart([entryLine(new UrlInfo({ ...file, name: url.displayText }), flags)], false);
    }
    if (error) complain(error);
    else if (path === '') await apart?.([`${url.displayText}:`], true);
    await print(children, path);
    complainOfLines(folder, problems);
  }
}

async function describe(url: Url, { operator, attempt, flags }: CommandContext, apart: Paragraphs): Promise<void> {
  const info = await attempt(() => operator(url).stat());
  const { owner, group, etag } = info;
  const permissions = info.permissions?.toString(8).padStart(4, '0') ?? null;
  const facts = { ...entryJson(info), permissions, owner, group, etag };
  if (flags.json) return printLines([jsonLine(facts)]);
  const known = Object.entries(facts).filter(([, value]) => value !== null && value !== undefined);
  await apart(
    known.map(([name, value]) => `${`${name}:`.padEnd(12)} ${value}`),
    true,
  );
}
