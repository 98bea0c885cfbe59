import type { Command } from 'commander';
import { makeFolders, statIfPresent } from '../engine/operations/folders.ts';
import { unlessRefused } from '../engine/transfer/file-copy.ts';
import type { TransferItem } from '../engine/transfer/job-request.ts';
import type { StoredJob } from '../engine/transfer/journal-format.ts';
import { toWherryError, WherryError } from '../shared/errors.ts';
import type { Url } from '../shared/url.ts';
import { opensAsFolder } from '../shared/url-info.ts';
import { endsInDots } from './addresses.ts';
import { type CommandContext, withContext } from './command-context.ts';
import { type Flags, posixFlag, withTransferFlags } from './flags.ts';
import { complainOfLines } from './list-commands.ts';
import { printSummary, summariseFailure } from './summary.ts';

interface CopyFlags extends Flags {
  readonly recursive?: boolean;
}

const PLACING = `
The sources go into DST where it is an existing folder or ends in /, and
otherwise the one source becomes DST. After an interruption, run the same
command again: it carries on where it stopped.`;

export function addCopyCommands(program: Command): void {
  const cp = program
    .command('cp')
    .description('copy files and folders')
    .option('-r, --recursive', 'folders too')
    .addOption(posixFlag('-R', { recursive: true }))
    .addHelpText('after', `${PLACING}\n\nExample:\n  wherry cp -r ftp://ftp.example.org/pub/manuals ~/Downloads/`);
  const mv = program
    .command('mv')
    .description('move or rename; a source goes only once its copy is confirmed')
    .addHelpText('after', `${PLACING}\n\nExample:\n  wherry mv report.pdf sftp://me@example.org/~/archive/`);
  for (const command of [cp, mv]) {
    const kind = command === cp ? 'copy' : 'move';
    withTransferFlags(command.usage('[options] <src...> <dst>').argument('<src-and-dst...>')).action(
      (addresses: string[], flags: CopyFlags) => {
        if (addresses.length < 2) command.error('error: give at least one source, and then the target');
        const isFilesOnly = kind === 'copy' && !flags.recursive;
        const running = withContext(flags, (context) => transfer(context, kind, addresses, isFilesOnly));
        return summariseFailure(running, flags.json);
      },
    );
  }
}

async function transfer(
  context: CommandContext,
  kind: 'copy' | 'move',
  addresses: readonly string[],
  isFilesOnly: boolean,
): Promise<void> {
  const urls: Url[] = [];
  for (const address of addresses) urls.push(await context.resolve(address));
  for (const url of urls) context.session.site(url);
  const target = urls.at(-1) as Url;
  const sources = urls.slice(0, -1).map((url, index) => ({ url, isContents: isContents(url, addresses[index] ?? '') }));
  const unnamed = sources.find((source) => source.isContents);
  if (unnamed && isFilesOnly) {
    throw new WherryError('isADirectory', { url: unnamed.url, message: 'This is a folder. Add -r to copy it.' });
  }
  const { runResumably } = await import('./resumable-command.ts');
  const identity = [kind, sources.map((source) => source.isContents)];
  const job = await runResumably(context, {
    kind,
    isFilesOnly,
    urls,
    identity,
    findItems: (earlier) => itemsOf(context, sources, target, earlier),
  });
  if (!job && context.flags.json) await printSummary({});
}

/** A root, a login folder and `folder/.` have no name to give a copy, so what they hold is copied. */
function isContents(url: Url, address: string): boolean {
  return url.baseName === '' || /^\/~\/?$/.test(url.path) || endsInDots(address);
}

async function itemsOf(
  context: CommandContext,
  sources: readonly { url: Url; isContents: boolean }[],
  target: Url,
  earlier: StoredJob | null,
): Promise<TransferItem[]> {
  const { session, attempt, operator } = context;
  const found = await attempt(() => unlessRefused(statIfPresent(session, target, { follow: true })));
  const isFolder = found !== null && opensAsFolder(found);
  const [first, ...others] = sources;
  const saysFolder = target.fileName === '' || (others.length === 0 && !!first?.isContents);
  // The folder may be the unfinished copy itself.
  const wasFolder = earlier?.records.get('0')?.state === 'folder';
  const isCopy = !isFolder || (wasFolder && earlier.items[0]?.target.safeHref === target.safeHref);
  if (first && others.length === 0 && isCopy && !saysFolder) return [{ source: first.url, target }];
  if (!isFolder && (found || !saysFolder)) {
    const advice = found ? 'so nothing can go into it.' : 'yet. End it with / to have it made.';
    throw new WherryError('notADirectory', {
      url: target,
      message: `The target is not a folder${found ? ',' : ''} ${advice}`,
    });
  }
  const urls: Url[] = [];
  for (const { url, isContents } of sources) {
    if (!isContents) {
      urls.push(url);
      continue;
    }
    const listing = await attempt(async () => {
      const operation = operator(url).listChildren();
      return { children: await operation, problems: operation.problems };
    });
    for (const { name } of listing.children) urls.push(url.child(name));
    complainOfLines(url, listing.problems);
  }
  if (!isFolder && session.supportedOperations(target).includes('mkdir')) {
    // A mistyped source should not leave a new folder behind.
    if (urls.length === 1) await attempt(() => operator(urls[0] as Url).stat()).catch(unlessUnsupported);
    const making = attempt(() => makeFolders(session, target, {}));
    // A web server may make folders only by taking files for them.
    await (session.supportedOperations(target).includes('rename') ? making : unlessRefused(making));
  }
  return urls.map((source) => ({ source, target: target.child(source.baseName) }));
}

function unlessUnsupported(thrown: unknown): void {
  if (toWherryError(thrown).code !== 'unsupported') throw thrown;
}
