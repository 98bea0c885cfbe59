import { hasCode, toWherryError, WherryError } from '../../../shared/errors.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { isHiddenLink, statItself, typeOf } from './entries.ts';
import { modeFields, OPEN_FLAGS, timeFields } from './packets.ts';
import type { SftpClient } from './sftp-client.ts';
import { isVague, nullIfRefused } from './status.ts';

/** Runs a request that makes the name `path`, and tells when it failed because that name is taken. */
async function create(client: SftpClient, path: Uint8Array, request: Promise<void>): Promise<void> {
  try {
    await request;
  } catch (thrown) {
    const mayExist = isVague(thrown) || hasCode(thrown, 'permissionDenied');
    throw mayExist && (await statItself(client, path).catch(nullIfRefused)) ? new WherryError('alreadyExists') : thrown;
  }
}

export function makeFolder(client: SftpClient, { url }: NetworkOperation<'mkdir'>): Promise<void> {
  const path = client.pathOf(url);
  return create(client, path, client.command('MKDIR', path, ...modeFields(undefined)));
}

export async function makeLink(client: SftpClient, { url, request }: NetworkOperation<'link'>): Promise<void> {
  const [path, target] = [client.pathOf(url), client.charset.encode(request.target)];
  // OpenSSH has the two the wrong way round, and the servers that take up its extensions follow it.
  await create(client, path, client.command('SYMLINK', ...(client.followsOpenSsh ? [target, path] : [path, target])));
  if (client.followsOpenSsh || (await client.probe(path, false))) return;
  throw new WherryError('unsupported', { message: 'The server did not make the link.' });
}

async function hasEntries(client: SftpClient, path: Uint8Array): Promise<boolean> {
  const handle = await client.open('OPENDIR', path);
  try {
    const entries = (await client.readFolder(handle)) ?? [];
    return entries.some(({ name }) => !/^\.\.?$/.test(name.toString()));
  } finally {
    client.closeHandle(handle);
  }
}

export async function remove(client: SftpClient, { url, request }: NetworkOperation<'remove'>): Promise<void> {
  const path = client.pathOf(url);
  const isDirectory = request.isDirectory ?? typeOf(await statItself(client, path)) === 'directory';
  try {
    await client.command(isDirectory ? 'RMDIR' : 'REMOVE', path);
  } catch (thrown) {
    // OpenSSH says "no such file" of a file that was taken for a folder.
    if (!isVague(thrown) && !(isDirectory && hasCode(thrown, 'notFound'))) throw thrown;
    const found = await client.probe(path, false);
    if (!found) throw thrown;
    if ((typeOf(found) === 'directory') !== isDirectory) {
      throw new WherryError(isDirectory ? 'notADirectory' : 'isADirectory');
    }
    throw isDirectory && (await hasEntries(client, path).catch(nullIfRefused)) ? new WherryError('notEmpty') : thrown;
  }
}

/** Without posix-rename, most servers refuse a name that is taken. The copy routine then moves the old file aside. */
export async function rename(client: SftpClient, { url, request }: NetworkOperation<'rename'>): Promise<void> {
  const [from, to] = [client.pathOf(url), client.pathOf(request.to)];
  if ((await Promise.all([from, to].map((path) => isHiddenLink(client, path)))).includes(true)) {
    throw new WherryError('unsupported', { message: 'This server would rename what the link leads to, not the link.' });
  }
  const replaces = request.replace && client.has('posix-rename@openssh.com');
  try {
    await (replaces ? client.renameOver(from, to) : client.command('RENAME', from, to));
  } catch (thrown) {
    if (!isVague(thrown)) throw thrown;
    const [source, existing] = await Promise.all([client.probe(from, false), client.probe(to, false)]);
    if (!source) throw thrown;
    const parts = { url: request.to, detail: toWherryError(thrown).detail };
    if (existing && request.replace && typeOf(existing) === 'directory') throw new WherryError('isADirectory', parts);
    if (existing && !replaces) throw new WherryError('alreadyExists', parts);
    if (url.contains(request.to)) throw new WherryError('intoItself', parts);
    // A rename between two file systems has no code of its own, and a copy can still do it.
    throw url.parent().equals(request.to.parent()) ? thrown : new WherryError('crossDevice', parts);
  }
}

export async function setAttributes(client: SftpClient, operation: NetworkOperation<'setAttributes'>): Promise<void> {
  const { modified, permissions, durable } = operation.request;
  const path = client.pathOf(operation.url);
  const times = modified === undefined ? undefined : timeFields(modified);
  if (times === null) throw new WherryError('unsupported', { message: 'SFTP holds times from 1970 to 2106 only.' });
  const changes = [times, permissions === undefined ? undefined : modeFields(permissions)];
  await Promise.all(changes.map((fields) => fields && client.command('SETSTAT', path, ...fields)));
  if (!durable || !client.has('fsync@openssh.com')) return;
  const handle = await client.open('OPEN', path, OPEN_FLAGS.read, ...modeFields(undefined)).catch(nullIfRefused);
  if (handle) await client.flush(handle).finally(() => void client.closeHandle(handle));
}

export async function freeSpace(client: SftpClient, { url }: NetworkOperation<'freeSpace'>): Promise<number> {
  const free = await client.freeSpace(client.pathOf(url));
  if (free === null) throw new WherryError('unsupported', { message: 'The server does not tell its free space.' });
  return free;
}
