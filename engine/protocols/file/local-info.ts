import { lstat, lstatSync, readFileSync, type Stats } from 'node:fs';
import { opendir, readdir, readlink, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { toWherryError } from '../../../shared/errors.ts';
import { bytesToName } from '../../../shared/names.ts';
import { type EntryType, UrlInfo } from '../../../shared/url-info.ts';
import { isSystemError } from '../../storage/private-files.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { localPath, systemBytes } from './local-path.ts';
import { directly, isOnQuickDisk } from './quick-disk.ts';

/** Small enough for other file operations to get their turn in the thread pool. */
const BATCH = 512;
const FIRST_ENTRIES = 100;
/** In milliseconds. */
const SLOW_READING = 15;
const HAS_OWNERS = process.platform !== 'win32';
const accounts = new Map<string, Map<number, string>>();

function accountName(file: '/etc/passwd' | '/etc/group', id: number): string {
  let names = accounts.get(file);
  if (!names) {
    names = new Map();
    accounts.set(file, names);
    try {
      for (const [name = '', , number] of readFileSync(file, 'utf8')
        .split('\n')
        .map((line) => line.split(':'))) {
        if (number && !names.has(Number(number))) names.set(Number(number), name);
      }
    } catch (thrown) {
      // Without the file, owners show as numbers.
      if (!isSystemError(thrown, 'ENOENT', 'EACCES', 'EPERM')) throw thrown;
    }
  }
  return names.get(id) ?? String(id);
}

function typeOf(stats: Stats): Exclude<EntryType, 'link'> {
  return stats.isFile() ? 'file' : stats.isDirectory() ? 'directory' : 'special';
}

export function infoOf(name: string, stats: Stats): UrlInfo {
  return new UrlInfo({
    name,
    type: stats.isSymbolicLink() ? 'link' : typeOf(stats),
    size: stats.isFile() ? stats.size : null,
    modified: Math.round(stats.mtimeMs),
    timePrecision: 1,
    accessed: Math.round(stats.atimeMs),
    created: stats.birthtimeMs > 0 ? Math.round(stats.birthtimeMs) : null,
    owner: HAS_OWNERS ? accountName('/etc/passwd', stats.uid) : null,
    group: HAS_OWNERS ? accountName('/etc/group', stats.gid) : null,
    permissions: HAS_OWNERS ? stats.mode & 0o7777 : null,
    // A larger number has lost its last digits, and would equal its neighbours'.
    identity: stats.ino > 0 && Number.isSafeInteger(stats.ino) ? `${stats.dev}:${stats.ino}` : null,
  });
}

export async function withLinkTarget(info: UrlInfo, path: string | Buffer): Promise<UrlInfo> {
  const target = bytesToName(await readlink(path, 'buffer'));
  // A link that is broken, loops or leads somewhere forbidden is still an entry.
  const targetType = await stat(path).then(typeOf, () => null);
  return new UrlInfo({ ...info, target, targetType });
}

export async function listFolder(operation: NetworkOperation<'listChildren'>): Promise<void> {
  const path = localPath(operation.url);
  const folder = (typeof path === 'string' ? path : bytesToName(path)) + sep;
  const reading = readdir(path, { withFileTypes: true });
  const told = (await isSlow(reading)) ? await tellFirstEntries(path, folder, operation) : null;
  const isNew = (name: string): boolean => !told?.has(name);
  const entries = (await reading).filter(({ name }) => isNew(name));
  const isUtf8 = !entries.some(({ name }) => name.includes('\ufffd'));
  const names = isUtf8
    ? entries.map(({ name }) => name)
    : (await readdir(path, 'buffer')).map(bytesToName).filter(isNew);
  for (let at = 0; at < names.length; at += BATCH) {
    let rest = names.slice(at, at + BATCH);
    if (isUtf8 && names.length > BATCH && isOnQuickDisk(typeof path === 'string' ? folder + rest[0] : path)) {
      // A folder may be a mount point of any disk, so only files are asked about directly.
      const infos = directly(() => rest.map((name, index) => entries[at + index]?.isFile() && describe(folder, name)));
      operation.addChildren(infos.filter((info) => info instanceof UrlInfo));
      rest = rest.filter((_name, index) => !infos[index]);
      await setImmediate();
    }
    if (rest.length > 0) operation.addChildren(await describeAll(folder, rest, operation));
  }
}

function isSlow(reading: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, SLOW_READING, true);
    const end = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    reading.then(end, end);
  });
}

/** Something to show while a huge folder is being read whole, which is the quicker way to the end. */
async function tellFirstEntries(
  path: string | Buffer,
  folder: string,
  operation: NetworkOperation,
): Promise<Set<string>> {
  const names = new Set<string>();
  for await (const { name } of await opendir(path, { bufferSize: FIRST_ENTRIES })) {
    if (!name.includes('\ufffd') && names.add(name).size === FIRST_ENTRIES) break;
  }
  if (names.size > 0) operation.addChildren(await describeAll(folder, [...names], operation));
  return names;
}

/** With a blocking call. Null unless it is still a file. */
function describe(folder: string, name: string): UrlInfo | null {
  try {
    const stats = lstatSync(folder + name);
    return stats.isFile() ? infoOf(name, stats) : null;
  } catch {
    // The usual way meets the same error, and names it.
    return null;
  }
}

/** With callbacks, which cost a third of what promises do here. */
function describeAll(folder: string, names: readonly string[], operation: NetworkOperation): Promise<UrlInfo[]> {
  return new Promise((resolve) => {
    const infos: (UrlInfo | undefined)[] = [];
    let left = names.length;
    const settle = (index: number, info?: UrlInfo): void => {
      infos[index] = info;
      if (--left === 0) resolve(infos.filter((found) => found !== undefined));
    };
    names.forEach((name, index) => {
      const path = systemBytes(folder + name);
      const fail = (thrown: unknown): void => {
        if (!isSystemError(thrown, 'ENOENT'))
          operation.addProblem({ text: name, reason: toWherryError(thrown).message });
        settle(index);
      };
      lstat(path, (error, stats) => {
        if (error) fail(error);
        else if (!stats.isSymbolicLink()) settle(index, infoOf(name, stats));
        else withLinkTarget(infoOf(name, stats), path).then((info) => settle(index, info), fail);
      });
    });
  });
}
