import type { Command } from 'commander';
import { statIfPresent } from '../engine/operations/folders.ts';
import { absoluteUrl } from '../engine/protocols/file/local-path.ts';
import { hasCode, WherryError } from '../shared/errors.ts';
import type { Url } from '../shared/url.ts';
import { endsInDots, isHomeOrRoot, refuseCutPath } from './addresses.ts';
import { type CommandContext, forEachUrl } from './command-context.ts';
import { type Flags, posixFlag, withSiteFlags } from './flags.ts';

interface RemoveFlags extends Flags {
  readonly recursive?: boolean;
  readonly force?: boolean;
}

export function addFolderCommands(program: Command): void {
  const rm = program
    .command('rm')
    .description('delete files for good; there is no trash')
    .argument('<url...>')
    .option('-r, --recursive', 'folders too, with all that is in them')
    .option('-f, --force', 'one that is missing is no error')
    .addOption(posixFlag('-R', { recursive: true }));
  withSiteFlags(rm, { printsRecords: false }).action((addresses: string[], flags: RemoveFlags) =>
    forEachUrl(addresses, flags, (url, context, address) => remove(url, context, address, flags)),
  );
  const mkdir = program
    .command('mkdir')
    .description('make folders')
    .argument('<url...>')
    .option('-p, --parents', 'and the folders above them; one that exists is no error');
  withSiteFlags(mkdir, { printsRecords: false }).action((addresses: string[], flags: Flags & { parents?: boolean }) =>
    forEachUrl(addresses, flags, (url, { operator, attempt }) =>
      attempt(() => operator(url).mkdir(undefined, { parents: flags.parents })),
    ),
  );
}

async function remove(url: Url, context: CommandContext, address: string, flags: RemoveFlags): Promise<void> {
  const { session, operator, attempt } = context;
  // A shell has already turned `~` into a path.
  const isHome = url.isLocalFile ? isHomeOrRoot(url, absoluteUrl('~')) : /^@[^/]*\/*$/.test(address);
  if (isHome || endsInDots(address)) {
    throw new WherryError('invalidArgument', { message: 'Wherry does not delete a root, home or current folder.' });
  }
  refuseCutPath(address, url, false);
  const found = await attempt(() => (flags.force ? statIfPresent(session, url, {}) : operator(url).stat()));
  if (!found) return;
  const { type } = found;
  if (type === 'directory' && !flags.recursive) {
    throw new WherryError('isADirectory', { message: 'This is a folder. Add -r to delete it with all that is in it.' });
  }
  await attempt(() =>
    operator(url)
      .remove(undefined, { recursive: type === 'directory' })
      .catch((error) => {
        // A try whose answer was lost has done it.
        if (!hasCode(error, 'notFound')) throw error;
      }),
  );
}
