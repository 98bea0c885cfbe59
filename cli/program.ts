import { Command, CommanderError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { toWherryError } from '../shared/errors.ts';
import { addCatCommand } from './cat-command.ts';
import { addCopyCommands } from './copy-commands.ts';
import { addFindCommand } from './find-command.ts';
import { addFolderCommands } from './folder-commands.ts';
import { addListCommands } from './list-commands.ts';
import { openWindow } from './open-window.ts';
import { addSitesCommand } from './sites-command.ts';
import { addSyncCommand } from './sync-command.ts';
import { complain, escapeControls } from './terminal.ts';

const EXAMPLES = `
A URL is a local path, ftp:, ftpes:, ftps:, sftp:, http:, https:, dav:, davs:,
or a saved site as @name/path.

Examples:
  wherry ls -l ftp://ftp.example.org/pub/
  wherry cp -r sftp://me@example.org/srv/site ./backup/
  wherry cp --limit 2M https://example.org/big.iso ftp://me@example.org/~/
  wherry sync --delete --dry-run ./public @blog/www

Exit status: 0 when all was done, 1 when something failed, 2 for wrong usage.`;

/** A complaint about usage quotes the argument, which may be a URL with a password. */
function safeUsageLine(line: string): string {
  return escapeControls(line.replace(/(:\/\/[^/:]*):.*@/s, '$1@'));
}

function makeProgram(): Command {
  const program = new Command('wherry')
    .description('Lists, copies and synchronises files between any two URLs.')
    .version(manifest.version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', 'show a command’s flags')
    .configureHelp({
      subcommandTerm: (command) => `${command.name()} ${command.usage().replace('[options]', '').trim()}`,
    })
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.split('\n').map(safeUsageLine).join('\n')) })
    .showHelpAfterError('Add --help to see how it is used.')
    .addHelpText('after', EXAMPLES);
  addListCommands(program);
  addCatCommand(program);
  addFindCommand(program);
  addCopyCommands(program);
  addFolderCommands(program);
  addSyncCommand(program);
  addSitesCommand(program);
  // The commands have taken their copy of the earlier advice.
  return program.showHelpAfterError(
    'Give a command and then its flags, as in “wherry ls -l URL”. Add --help for more.',
  );
}

/** Gives the exit status. A command that goes on after a failure sets `process.exitCode` itself. */
export async function runProgram(args: readonly string[]): Promise<number> {
  const program = makeProgram();
  const commands = [...program.commands.map((command) => command.name()), 'help'];
  const [first, topic = ''] = args;
  try {
    if (await openWindow(args, commands)) return 0;
    // Commander would print the whole help, and not say why.
    if (first === 'help' && /^\w/.test(topic) && !commands.includes(topic)) {
      program.error(`error: unknown command '${topic}'`);
    }
    await program.parseAsync(args.length > 0 ? args : ['--help'], { from: 'user' });
    return Number(process.exitCode ?? 0);
  } catch (thrown) {
    if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
    complain(toWherryError(thrown));
    return 1;
  }
}
