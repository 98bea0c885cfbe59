import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { Client } from 'ssh2';

const SHORTEST_FREED = 20 * 1024;
/** A packet's header and padding take less than this. Memory with more to spare is a pool that Node shares out. */
const WRAPPING = 300;

let nowhere: MessagePort | undefined;

/**
 * Whether ssh2 now decrypts each packet into memory of its own, and keeps nothing of what it was given. Its native
 * add-on, which npm builds wherever it finds a compiler, decrypts in place, and its other ciphers hold on to pieces.
 */
export function decryptsIntoNewMemory(client: Client): boolean {
  const { _protocol } = client as { readonly _protocol?: { readonly _decipher?: object } };
  return _protocol?._decipher?.constructor.name === 'AESGCMDecipherNative';
}

/**
 * Frees such a packet at once, by sending it to a closed port. Left to itself, V8 collects the whole heap after every
 * ten megabytes of them, which costs more than decrypting them.
 */
export function freePacket({ buffer, length }: Uint8Array): void {
  if (length < SHORTEST_FREED || buffer.byteLength - length > WRAPPING || !(buffer instanceof ArrayBuffer)) return;
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  nowhere.postMessage(null, [buffer]);
}
