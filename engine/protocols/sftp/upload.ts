import { toWherryError, WherryError } from '../../../shared/errors.ts';
import type { Url } from '../../../shared/url.ts';
import type { NetworkOperation } from '../network-operation.ts';
import type { ResultOf } from '../requests.ts';
import { openFile } from './download.ts';
import { infoOf } from './entries.ts';
import { modeFields, OPEN_FLAGS, timeFields } from './packets.ts';
import type { SftpClient } from './sftp-client.ts';
import { inFlight, isVague, nullIfRefused } from './status.ts';

const REPLACE = OPEN_FLAGS.write | OPEN_FLAGS.create | OPEN_FLAGS.truncate;
/** Bytes sent and not yet confirmed. OpenSSH takes 2 MiB ahead. */
const MOST_UNCONFIRMED = 3 * 1024 * 1024;
/** So little room is taken for the cause of a failed write. */
const NEARLY_FULL = 1024 * 1024;
/** The server answers nothing else while it copies, so it is given a piece at a time. */
const COPY_STEP = 16 * 1024 * 1024;

/** OpenSSH says only "Failure" of a full disk. */
async function explain(client: SftpClient, url: Url, thrown: unknown): Promise<unknown> {
  if (!isVague(thrown)) return thrown;
  const { detail } = toWherryError(thrown);
  const free = await client.freeSpace(client.pathOf(url.parent())).catch(nullIfRefused);
  if (free !== null && free < NEARLY_FULL) return new WherryError('noSpace', { detail });
  const message = 'The server could not write the file. Its disk may be read-only, or your quota used up.';
  return new WherryError('failed', { message, detail });
}

/** Returns once everything is sent, with the last confirmation still to come. */
async function send(client: SftpClient, operation: NetworkOperation<'put'>, handle: Buffer): Promise<Promise<void>[]> {
  const { offset = 0, onConfirmed } = operation.request;
  const writes: Promise<void>[] = [];
  let sent = 0;
  for await (const chunk of operation.read()) {
    for (let at = 0; at < chunk.length; ) {
      while (writes.length * client.writeLength >= MOST_UNCONFIRMED) await writes.shift();
      if (operation.isStopping) throw new WherryError('stopped');
      const bytes = chunk.subarray(at, at + client.writeLength);
      const written = client.write(handle, offset + sent, bytes);
      at += bytes.length;
      sent += bytes.length;
      const upTo = sent;
      // Chained, so that no byte counts as confirmed while one before it is in doubt.
      writes.push(inFlight(Promise.all([writes.at(-1), written]).then(() => onConfirmed?.(upTo))));
    }
  }
  return writes;
}

async function store(client: SftpClient, operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>> {
  const { offset, modified, permissions, durable } = operation.request;
  const path = client.pathOf(operation.url);
  // Never more open to others than it will be, and writable by us so that an interrupted upload can go on.
  const firstMode = permissions === undefined || offset !== undefined ? undefined : (permissions & 0o777) | 0o600;
  const handle = await openFile(client, path, offset === undefined ? REPLACE : OPEN_FLAGS.write, firstMode);
  // Where the server keeps the order, all that follows the data goes out behind it, in the same round trip.
  const steps: Promise<unknown>[] = [];
  const step = async (request: Promise<unknown>): Promise<void> => {
    steps.push(inFlight(request));
    if (!client.keepsOrder) await request;
  };
  try {
    await step(Promise.all(await send(client, operation, handle)));
    if (durable) await step(client.flush(handle));
  } catch (thrown) {
    // No write may land after the operation has ended.
    await Promise.allSettled([client.closeHandle(handle)]);
    throw thrown;
  }
  await step(client.closeHandle(handle));
  // By path, after the close: some servers stamp a file as it is closed.
  const times = modified === undefined ? null : timeFields(modified);
  for (const fields of [times, permissions === undefined ? null : modeFields(permissions)]) {
    if (fields) steps.push(inFlight(client.command('SETSTAT', path, ...fields).catch(nullIfRefused)));
  }
  const stored = inFlight(client.probe(path, true));
  await Promise.allSettled(steps);
  for (const request of steps) await request;
  const attributes = await stored;
  return { size: attributes && infoOf('', attributes).size };
}

export async function upload(client: SftpClient, operation: NetworkOperation<'put'>): Promise<ResultOf<'put'>> {
  try {
    return await store(client, operation);
  } catch (thrown) {
    throw await explain(client, operation.url, thrown);
  }
}

export async function copyOnServer(client: SftpClient, operation: NetworkOperation<'serverCopy'>): Promise<void> {
  const { url, request } = operation;
  if (!client.has('copy-data')) throw new WherryError('unsupported', { message: 'The server cannot copy files.' });
  if (url.path === request.to.path) throw new WherryError('sameFile');
  const source = await openFile(client, client.pathOf(url), OPEN_FLAGS.read);
  try {
    const { type, size, permissions } = infoOf('', await client.statOpen(source));
    if (type === 'directory') throw new WherryError('isADirectory');
    const target = await openFile(client, client.pathOf(request.to), REPLACE, ((permissions ?? 0o666) & 0o777) | 0o600);
    try {
      const total = size ?? 0;
      for (let at = 0, isLast = false; !isLast; at += COPY_STEP) {
        if (operation.isStopping) throw new WherryError('stopped');
        isLast = at + COPY_STEP >= total;
        // A length of 0 means up to the end.
        await client.copyData(source, target, at, isLast ? 0 : COPY_STEP);
        operation.reportProgress(Math.min(at + COPY_STEP, total), total);
      }
    } finally {
      await client.closeHandle(target);
    }
  } catch (thrown) {
    throw await explain(client, request.to, thrown);
  } finally {
    client.closeHandle(source);
  }
}
