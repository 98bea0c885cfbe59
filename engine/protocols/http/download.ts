import { WherryError } from '../../../shared/errors.ts';
import type { NetworkOperation } from '../network-operation.ts';
import { type Address, endsInSlash, withoutQuery } from './address.ts';
import { openContent } from './content-coding.ts';
import type { Exchange } from './exchange.ts';
import { contentRange, describeFile } from './file-headers.ts';
import type { HttpClient } from './http-client.ts';
import { statusError } from './status-error.ts';

type Get = NetworkOperation<'get'>;

/** Whether the server added a slash to the address, which is how it says "this is a folder". */
export function turnedOutFolder(asked: Address, { request: { address } }: Exchange): boolean {
  const lastName = ({ path }: Address): string => withoutQuery(path).replace(/\/$/, '').replace(/.*\//, '');
  const plain = (name: string): string =>
    name.replace(/%[0-9a-f]{2}/gi, (hex) => String.fromCharCode(Number(`0x${hex.slice(1)}`)));
  return !endsInSlash(asked) && endsInSlash(address) && plain(lastName(asked)) === plain(lastName(address));
}

/** Gets a file, or the range that the operation asks for. */
export async function download(client: HttpClient, operation: Get, address: Address): Promise<void> {
  const { offset = 0, length } = operation.request;
  if (length === 0) return;
  const end = offset + (length ?? Number.POSITIVE_INFINITY);
  // Some servers cap the length of a range, so the rest may take more requests.
  for (let isFirst = true; ; isFirst = false) {
    const position = offset + operation.bytesDone;
    const range = `bytes=${position}-${length === undefined ? '' : end - 1}`;
    const headers = position > 0 || length !== undefined ? { range } : undefined;
    const response = await client.send({ method: 'GET', address, headers }, operation.signal);
    try {
      if (turnedOutFolder(address, response)) throw new WherryError('isADirectory');
      if (response.status === 416 && isFirst) return await confirmEnd(client, operation, response);
      await checkStart(client, response, position);
      if (!isFirst) checkUnchanged(operation, response);
      await deliver(operation, response, end - position);
    } finally {
      response.abandon();
    }
    const reached = offset + operation.bytesDone;
    if (response.status !== 206 || reached >= Math.min(end, operation.opened.size ?? reached)) return;
    if (reached === position) throw new WherryError('badResponse', { message: 'The server sent an empty range.' });
  }
}

/** A range that starts at the file's end is empty, not wrong. The refusal need not say how long the file is. */
async function confirmEnd(client: HttpClient, operation: Get, refusal: Exchange): Promise<void> {
  const error = await statusError(refusal);
  const response = await client.send({ method: 'HEAD', address: refusal.request.address }, operation.signal);
  const file = response.isOk ? describeFile(response) : { size: contentRange(refusal)?.size };
  if (file.size !== (operation.request.offset ?? 0)) throw error;
  operation.describe(file);
}

async function checkStart(client: HttpClient, response: Exchange, position: number): Promise<void> {
  if (![200, 203, 204, 206].includes(response.status)) throw await statusError(response);
  const first = response.status === 206 ? contentRange(response)?.first : 0;
  if (first === position) return;
  client.web.takesRanges = false;
  throw new WherryError('rangeRefused', { detail: response.statusLine });
}

function checkUnchanged({ opened }: Get, response: Exchange): void {
  const { size, modified, etag } = describeFile(response);
  if (size !== opened.size || modified !== opened.modified || etag !== opened.etag)
    throw new WherryError('sourceChanged');
}

async function deliver(operation: Get, response: Exchange, wanted: number): Promise<void> {
  const { chunks, isDecoded } = await openContent(response, operation.url.baseName);
  if (isDecoded && response.status === 206) {
    throw new WherryError('rangeRefused', {
      message: 'The server compresses this file, so it cannot send a part of it.',
    });
  }
  const file = describeFile(response);
  operation.describe(isDecoded ? { ...file, size: null } : file);
  let left = wanted;
  for await (const chunk of chunks) {
    await operation.write(chunk.length > left ? chunk.subarray(0, left) : chunk);
    left -= chunk.length;
    if (left < 0) return;
  }
}
