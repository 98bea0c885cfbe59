import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import iconv from 'iconv-lite';
import { toWherryError, WherryError } from '../../../shared/errors.ts';
import { checkCharset, decodeUserText } from '../../storage/user-text.ts';
import { readCyberduck } from './cyberduck.ts';
import type { Entry, Unusable } from './entry.ts';
import { readFileZilla } from './filezilla.ts';
import { isSshConfig, readSshConfig } from './openssh.ts';
import { isWinScp, readWinScp } from './winscp.ts';
import { parseXml, type XmlElement } from './xml-tree.ts';

export interface SiteFile {
  readonly entries: readonly (Entry | Unusable)[];
  readonly isCharsetGuessed: boolean;
}

const LARGEST_FILE = 32 * 1024 * 1024;
const KNOWN_FILES = 'Wherry reads FileZilla’s sitemanager.xml, WinSCP.ini, Cyberduck’s .duck files and ssh’s config.';

function refuse(path: string, problem: string): never {
  throw new WherryError('invalidArgument', { message: `${basename(path)} ${problem}` });
}

function readXml(path: string, text: string): (Entry | Unusable)[] {
  let root: XmlElement;
  try {
    root = parseXml(text);
  } catch (thrown) {
    const fault = (thrown as Error).message.replace(/^(\d+):\d+: /, 'line $1: ');
    refuse(path, `is damaged, or is not XML (${fault.replace(/\.$/, '')}). Export it again.`);
  }
  if (/^FileZilla\d*$/.test(root.name)) return readFileZilla(root);
  return root.name === 'plist' ? readCyberduck(root) : refuse(path, `is not a file of sites. ${KNOWN_FILES}`);
}

async function readOne(path: string, charset: string | null): Promise<SiteFile> {
  const found = await stat(path);
  if (found.size > LARGEST_FILE) refuse(path, `is too large to be a file of sites. ${KNOWN_FILES}`);
  const { text, isGuess } = await decodeUserText(await readFile(path), charset);
  if (text.trim() === '') refuse(path, 'is empty.');
  if (text.startsWith('bplist')) refuse(path, 'is a binary property list. Convert it with: plutil -convert xml1');
  if (text.trimStart().startsWith('<')) return { entries: readXml(path, text), isCharsetGuessed: isGuess };
  if (isWinScp(text)) {
    let isCharsetGuessed = isGuess;
    const entries = readWinScp(text, (bytes) => {
      isCharsetGuessed ||= charset === null;
      return iconv.decode(bytes, charset ?? 'windows-1252');
    });
    return { entries, isCharsetGuessed };
  }
  if (isSshConfig(text)) return { entries: await readSshConfig(path, charset), isCharsetGuessed: isGuess };
  return refuse(path, `is not a file of sites. ${KNOWN_FILES}`);
}

async function readBookmarks(folder: string, charset: string | null): Promise<SiteFile> {
  const names = (await readdir(folder)).filter((name) => /\.duck$/i.test(name)).sort();
  if (names.length === 0) refuse(folder, `is a folder with no .duck files in it. ${KNOWN_FILES}`);
  const files: SiteFile[] = [];
  for (const name of names) {
    const unusable = (thrown: unknown): SiteFile => ({
      entries: [{ name, folders: [], reason: toWherryError(thrown).message }],
      isCharsetGuessed: false,
    });
    files.push(await readOne(join(folder, name), charset).catch(unusable));
  }
  return {
    entries: files.flatMap(({ entries }) => entries),
    isCharsetGuessed: files.some(({ isCharsetGuessed }) => isCharsetGuessed),
  };
}

/** Reads a file, whose kind its content tells, or a folder of .duck files. */
export async function readSiteFile(path: string, charset: string | null): Promise<SiteFile> {
  if (charset !== null) await checkCharset(charset);
  const file = await ((await stat(path)).isDirectory() ? readBookmarks : readOne)(path, charset);
  return file.entries.length > 0 ? file : refuse(path, 'holds no sites.');
}
