import { execFile, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import { isSystemError } from '../../../engine/storage/private-files.ts';
import { WherryError } from '../../../shared/errors.ts';

/** An editor that is still running after this many milliseconds has started. */
const START_TIME = 1000;
const ADVICE = 'Choose an editor in Settings.';

/** Splits at spaces outside quotes. A backslash is an ordinary character, as Windows paths need. */
function splitCommand(command: string): string[] {
  const words = command.match(/("[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

/** Never the program for the file's own type, which for a script or a page would run it. */
async function systemEditor(): Promise<string[]> {
  if (process.platform === 'win32') return ['notepad.exe'];
  if (process.platform === 'darwin') return ['open', '-t'];
  const message = `This desktop names no text editor. ${ADVICE}`;
  const { stdout } = await promisify(execFile)('xdg-mime', ['query', 'default', 'text/plain']).catch((cause) => {
    throw new WherryError('unsupported', { message, cause });
  });
  if (stdout.trim() === '') throw new WherryError('unsupported', { message });
  return ['gtk-launch', stdout.trim()];
}

/** The program and its arguments, for what Settings names. */
export function editorWords(command: string, platform: NodeJS.Platform = process.platform): string[] {
  // A program's bare path needs no quotes, even with spaces in it.
  const [program = '', ...args] = existsSync(command) ? [command] : splitCommand(command);
  // An application is a folder, which only `open` can start.
  if (platform === 'darwin' && /\.app\/?$/i.test(program)) return ['open', '-a', program, ...args];
  if (platform === 'win32' && /\.(cmd|bat)$/i.test(program)) {
    const message = `“${program}” needs a shell, which could take a file’s name for a command. Name the editor’s .exe file.`;
    throw new WherryError('unsupported', { message });
  }
  return [program, ...args];
}

/** Starts the editor on a file. No shell is involved, so the file's name is only ever an argument. */
export async function startEditor(command: string | null, path: string): Promise<void> {
  const given = command?.trim();
  const [program = '', ...args] = given ? editorWords(given) : await systemEditor();
  const message = `${given ? `The editor “${program}”` : 'The system’s text editor'} did not start. ${ADVICE}`;
  await new Promise<void>((resolve, reject) => {
    const fail = (detail: string): void => reject(new WherryError('failed', { message, detail }));
    const child = spawn(program, [...args, path], { detached: true, stdio: 'ignore' });
    child.on('error', (error) => fail(isSystemError(error, 'ENOENT') ? `${program} was not found` : error.message));
    child.on('exit', (status) => (status ? fail(`it ended with status ${status}`) : resolve()));
    child.unref();
    setTimeout(resolve, START_TIME).unref();
  });
}
