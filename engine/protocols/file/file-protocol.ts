import { lstatSync, renameSync } from 'node:fs';
import { chmod, lstat, mkdir, open, rename, rmdir, stat, statfs, symlink, unlink, utimes } from 'node:fs/promises';
import { WherryError } from '../../../shared/errors.ts';
import type { UrlInfo } from '../../../shared/url-info.ts';
import { isSystemError, whenNotInUse } from '../../storage/private-files.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { NetworkProtocol } from '../network-protocol.ts';
import { DEFAULT_FACTS, type ProtocolFacts, type ResultOf } from '../requests.ts';
import { readLocalFile, writeLocalFile } from './local-content.ts';
import { infoOf, listFolder, withLinkTarget } from './local-info.ts';
import { localPath, newLocalPath, systemBytes } from './local-path.ts';
import { directly, isOnQuickDisk } from './quick-disk.ts';

const IS_WINDOWS = process.platform === 'win32';
const FACTS: ProtocolFacts = {
  ...DEFAULT_FACTS,
  isLocal: true,
  multiplexed: true,
  timePrecision: 1,
  ranges: true,
  writes: 'anywhere',
  names: IS_WINDOWS ? 'windows' : 'posix',
};

export class FileProtocol extends NetworkProtocol {
  override get facts(): ProtocolFacts {
    return FACTS;
  }

  override get maxConcurrentOperations(): number {
    return Number.POSITIVE_INFINITY;
  }

  protected override operationListChildren(operation: NetworkOperation<'listChildren'>): Promise<void> {
    return listFolder(operation);
  }

  protected override async operationStat({ url, request }: NetworkOperation<'stat'>): Promise<UrlInfo> {
    const path = localPath(url);
    const info = infoOf(url.baseName, await (request.follow ? stat(path) : lstat(path)));
    return info.type === 'link' ? withLinkTarget(info, path) : info;
  }

  protected override operationGet(operation: NetworkOperation<'get'>): Promise<void> {
    return readLocalFile(operation);
  }

  protected override operationPut(operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>> {
    return writeLocalFile(operation);
  }

  protected override async operationMkDir({ url }: NetworkOperation<'mkdir'>): Promise<void> {
    await mkdir(newLocalPath(url));
  }

  protected override async operationRemove({ url, request }: NetworkOperation<'remove'>): Promise<void> {
    const path = localPath(url);
    await ((request.isDirectory ?? (await lstat(path)).isDirectory()) ? rmdir(path) : unlink(path));
  }

  protected override async operationRename({ url, request }: NetworkOperation<'rename'>): Promise<void> {
    const [from, to] = [localPath(url), newLocalPath(request.to)];
    // Replacing may have a huge file to free, which takes a while.
    if (!request.replace && isOnQuickDisk(from) && isOnQuickDisk(to) && directly(() => renameIfFree(from, to))) return;
    if (!request.replace) await refuseOther(from, to);
    await whenNotInUse(() => rename(from, to));
  }

  protected override async operationSetAttributes({ url, request }: NetworkOperation<'setAttributes'>): Promise<void> {
    const path = localPath(url);
    if (request.modified !== undefined) await utimes(path, new Date(), new Date(request.modified));
    if (request.permissions !== undefined) await chmod(path, request.permissions);
    if (request.durable) await flush(path);
  }

  protected override async operationLink({ url, request }: NetworkOperation<'link'>): Promise<void> {
    try {
      await symlink(systemBytes(request.target), newLocalPath(url));
    } catch (cause) {
      if (!isSystemError(cause, 'EPERM')) throw cause;
      throw new WherryError('unsupported', { message: 'Links cannot be made on this drive.', cause });
    }
  }

  protected override async operationFreeSpace({ url }: NetworkOperation<'freeSpace'>): Promise<number> {
    const { bavail, bsize } = await statfs(localPath(url));
    return bavail * bsize;
  }
}

function renameIfFree(from: string, to: string): boolean {
  const isFree = !lstatSync(to, { throwIfNoEntry: false });
  if (isFree) renameSync(from, to);
  return isFree;
}

/** Where the drive ignores case, the new name can be the entry itself. */
async function refuseOther(from: string | Buffer, to: string | Buffer): Promise<void> {
  const existing = await lstat(to, { bigint: true }).catch((thrown: unknown) => {
    if (!isSystemError(thrown, 'ENOENT')) throw thrown;
  });
  if (!existing) return;
  const renamed = await lstat(from, { bigint: true });
  const isItself = renamed.ino === existing.ino && (renamed.isDirectory() || renamed.nlink === 1n);
  if (!isItself) throw new WherryError('alreadyExists');
}

async function flush(path: string | Buffer): Promise<void> {
  // Windows flushes only what is open for writing, which a folder cannot be.
  if (IS_WINDOWS && (await stat(path)).isDirectory()) return;
  const handle = await open(path, IS_WINDOWS ? 'r+' : 'r');
  try {
    await handle.sync();
  } catch (thrown) {
    if (!isSystemError(thrown, 'EINVAL', 'ENOTSUP')) throw thrown;
  } finally {
    await handle.close();
  }
}
