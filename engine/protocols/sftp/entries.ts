import { WherryError } from '../../../shared/errors.ts';
import { componentProblem } from '../../../shared/names.ts';
import { type EntryType, UrlInfo } from '../../../shared/url-info.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { badPacket, type FileAttributes, type NameEntry } from './packets.ts';
import type { SftpClient } from './sftp-client.ts';
import { inFlight, nullIfRefused, StatusError } from './status.ts';

const TYPES: Readonly<Record<number, EntryType>> = { 4: 'directory', 8: 'file', 10: 'link' };
const LETTERS: Readonly<Record<string, EntryType>> = { d: 'directory', l: 'link' };
const LONG_NAME = /^[-a-zA-Z]{10}\S? +(?:\d+|\?) +(\S+) +(\S+) +\d/;
const LINK_MODE = 0o120777;
const MOST_READS_AHEAD = 32;
const MOST_EMPTY_REPLIES = 1000;

/** Some servers leave the type out of the mode. The long name's first letter may tell it then. */
export function typeOf({ mode = 0 }: FileAttributes, longName = ''): EntryType {
  const bits = (mode >>> 12) & 15;
  return bits === 0 ? (LETTERS[longName.charAt(0)] ?? 'file') : (TYPES[bits] ?? 'special');
}

export function infoOf(name: string, attributes: FileAttributes, longName = ''): UrlInfo {
  const { size, uid, gid, mode, accessed, modified } = attributes;
  const type = typeOf(attributes, longName);
  const [, owner = uid?.toString(), group = gid?.toString()] = LONG_NAME.exec(longName) ?? [];
  return new UrlInfo({
    name,
    type,
    size: type !== 'directory' && Number.isSafeInteger(size) ? size : null,
    modified: modified === undefined ? null : modified * 1000,
    accessed: accessed === undefined ? null : accessed * 1000,
    permissions: mode === undefined ? null : mode & 0o7777,
    owner,
    group,
  });
}

async function withLinkTarget(client: SftpClient, info: UrlInfo, path: Uint8Array): Promise<UrlInfo> {
  if (info.type !== 'link') return info;
  const [target, end] = await Promise.all([client.readLink(path).catch(nullIfRefused), client.probe(path, true)]);
  const targetType = end && typeOf(end);
  return new UrlInfo({ ...info, target, targetType: targetType === 'link' ? null : targetType });
}

/** ProFTPD answers LSTAT for what a link leads to, so a link to a folder would be deleted with the folder's contents. */
export async function isHiddenLink(client: SftpClient, path: Uint8Array): Promise<boolean> {
  if (client.has('lsetstat@openssh.com')) return false;
  const [target, isTelling] = await Promise.all([client.readLink(path).catch(nullIfRefused), client.readsOnlyLinks()]);
  return (
    isTelling && target !== null && (await client.probe(path, false).then((own) => !own || typeOf(own) !== 'link'))
  );
}

/** The attributes of the entry itself, even if it is a link. */
export async function statItself(client: SftpClient, path: Uint8Array): Promise<FileAttributes> {
  const attributes = inFlight(client.stat(path, false));
  return (await isHiddenLink(client, path)) ? { mode: LINK_MODE } : attributes;
}

/** The `target` of the login folder is its real path. */
export async function statEntry(client: SftpClient, { url, request }: NetworkOperation<'stat'>): Promise<UrlInfo> {
  const path = client.pathOf(url);
  if (Buffer.from('.').equals(path)) {
    const [folder, target] = await Promise.all([client.stat(path, true), client.realPath(path).catch(nullIfRefused)]);
    return new UrlInfo({ ...infoOf(url.baseName, folder), target });
  }
  const attributes = await (request.follow ? client.stat(path, true) : statItself(client, path));
  return withLinkTarget(client, infoOf(url.baseName, attributes), path);
}

async function openFolder(client: SftpClient, path: Uint8Array): Promise<Buffer> {
  try {
    return await client.open('OPENDIR', path);
  } catch (thrown) {
    // OpenSSH says "no such file" of a file too.
    if (!(thrown instanceof StatusError) || thrown.code === 'permissionDenied') throw thrown;
    const found = await client.probe(path, true);
    throw found && typeOf(found) !== 'directory' ? new WherryError('notADirectory') : thrown;
  }
}

function describeAll(
  client: SftpClient,
  { url }: NetworkOperation,
  entries: NameEntry[],
): Promise<UrlInfo[]> | UrlInfo[] {
  const infos = entries.map(({ name, longName, attributes }) =>
    infoOf(client.charset.decode(name), attributes, longName.toString('utf8', 0, 160)),
  );
  const isLink = ({ type, name }: UrlInfo): boolean => type === 'link' && componentProblem(name) === null;
  if (!infos.some(isLink)) return infos;
  return Promise.all(
    infos.map(async (info) =>
      isLink(info) ? withLinkTarget(client, info, client.pathOf(url.child(info.name))) : info,
    ),
  );
}

export async function listFolder(client: SftpClient, operation: NetworkOperation<'listChildren'>): Promise<void> {
  const handle = await openFolder(client, client.pathOf(operation.url));
  const readBatch = async (): Promise<UrlInfo[] | null> => {
    const entries = await client.readFolder(handle);
    return entries && describeAll(client, operation, entries);
  };
  try {
    const batches: Promise<UrlInfo[] | null>[] = [];
    let emptyReplies = 0;
    // Two at first, so that a small folder's entries and its end come in one round trip.
    for (let ahead = 2; ; ahead = Math.min(ahead + 2, MOST_READS_AHEAD)) {
      while (batches.length < (client.keepsOrder ? ahead : 1)) batches.push(inFlight(readBatch()));
      const batch = await batches.shift();
      if (!batch) return;
      const isEmpty = batch.every(({ name }) => name === '.' || name === '..');
      if (isEmpty && ++emptyReplies > MOST_EMPTY_REPLIES) throw badPacket('the listing never ends');
      operation.addChildren(batch);
    }
  } finally {
    client.closeHandle(handle);
  }
}
