import { type Command, Option } from 'commander';
import { withContext } from './command-context.ts';
import { existingFile, type Flags, withTransferFlags } from './flags.ts';
import { summariseFailure } from './summary.ts';

export interface SyncFlags extends Flags {
  readonly delete?: boolean;
  readonly dryRun?: boolean;
  readonly checksum?: boolean;
  readonly exclude?: readonly string[];
  readonly excludeFrom?: string;
  readonly force?: boolean;
  readonly bothWays?: boolean;
  readonly watch?: boolean;
}

const HELP = `
Files are compared by size and time. DST is made if it is missing. Excluded
files are never copied or deleted, and nothing is deleted unless everything
could be read and copied. After an interruption, run the same command again.

Neither folder may lie in the other.

Examples:
  wherry sync --delete --dry-run ./public sftp://me@example.org/srv/www
  wherry sync --watch --exclude .git/ --exclude '*.swp' ./public @blog/www`;

export function addSyncCommand(program: Command): void {
  const sync = program
    .command('sync')
    .description('make the folder DST hold what the folder SRC holds')
    .argument('<src>')
    .argument('<dst>')
    .option('--delete', 'delete what SRC lacks, after everything else')
    .option('-n, --dry-run', 'print each action, and change nothing')
    .option('--checksum', 'compare files of the same size by content')
    .option(
      '--exclude <pattern>',
      'leave out these, as in .gitignore (repeatable)',
      (pattern, earlier: string[] = []) => [...earlier, pattern],
    )
    .option('--exclude-from <file>', 'read such patterns from a file', existingFile)
    .option('--force', 'let --delete remove every file of DST')
    .addOption(new Option('--both-ways', 'update both folders: the newer file wins').conflicts(['delete', 'watch']))
    .addOption(new Option('--watch', 'go on, and send each change of a local SRC').conflicts('dryRun'))
    .addHelpText('after', HELP);
  withTransferFlags(sync).action((source: string, target: string, flags: SyncFlags) => {
    // An unset shell variable must not stand for the current folder.
    if (source === '' || target === '') sync.error('error: a folder’s name is empty');
    const running = withContext(flags, async (context) => {
      const roots = { left: await context.resolve(source), right: await context.resolve(target) };
      const { synchronise } = await import('./synchronise.ts');
      await synchronise(context, roots, flags);
    });
    return summariseFailure(running, flags.json && !flags.dryRun);
  });
}
