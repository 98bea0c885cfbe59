import type { Socket } from 'node:net';
import type { Chance } from './chance.ts';

/** Cuts the connection that tripped the wire, part of the way through what it was carrying. */
export type Cut = () => void;

/** Node cannot reset a socket that it is shutting down, and then never lets the process end. */
function reset(socket: Socket): void {
  if (socket.writableEnded) socket.destroy();
  else socket.resetAndDestroy();
}

/** Plain FTP gives no client a way to notice an orderly close between two lines of a listing. */
function endsListingEarly(chunk: Buffer, at: number): boolean {
  const isListing = /^[-d][-rwx]{9} /.test(chunk.toString('latin1', 0, 11));
  return isListing && (at === 0 || chunk[at - 1] === 0x0a || chunk[at - 1] === 0x0d);
}

/** Watches a proxy's traffic, and calls back at a random byte of it. */
export class Tripwire {
  readonly #chance: Chance;
  #left = { bytes: Number.POSITIVE_INFINITY, chunks: Number.POSITIVE_INFINITY };
  #onTrip: (cut: Cut) => void = () => {};

  constructor(chance: Chance) {
    this.#chance = chance;
  }

  /** Counting bytes nearly always lands in a file's data, so half the time it counts chunks, to land in commands too. */
  arm(mostBytes: number, onTrip: (cut: Cut) => void): void {
    this.disarm();
    if (this.#chance.below(2) === 0) this.#left.bytes = this.#chance.below(mostBytes);
    else this.#left.chunks = this.#chance.below(60);
    this.#onTrip = onTrip;
  }

  disarm(): void {
    this.#left = { bytes: Number.POSITIVE_INFINITY, chunks: Number.POSITIVE_INFINITY };
  }

  readonly relay = (from: Socket, to: Socket): void => {
    let isCut = false;
    from.on('end', () => to.end());
    to.on('drain', () => from.resume()).on('close', () => from.resume());
    from.on('data', (chunk: Buffer) => {
      const at = this.#left.chunks-- <= 0 ? this.#chance.below(chunk.length + 1) : this.#left.bytes;
      this.#left.bytes -= chunk.length;
      if (at <= chunk.length && !isCut) {
        this.disarm();
        this.#onTrip(() => {
          isCut = true;
          // An orderly close is the harder fault: to the other end it looks like the end of the file.
          if (this.#chance.below(2) === 0 && !endsListingEarly(chunk, at))
            to.end(chunk.subarray(0, at), () => to.destroy());
          else reset(to);
          reset(from);
        });
      }
      if (!isCut && to.writable && !to.write(chunk)) from.pause();
    });
    from.resume();
  };
}
