import { createHash } from 'node:crypto';
import { WherryError } from '../../../../shared/errors.ts';

/** The bytes of one listing so far, so that a second try can carry on where it ended. */
export class Received {
  length = 0;
  endsInLine = false;
  readonly #hash = createHash('sha256');
  readonly #known: { readonly length: number; readonly digest: string } | null;

  constructor(earlier?: Received) {
    this.#known = earlier ? { length: earlier.length, digest: earlier.#digest } : null;
  }

  get #digest(): string {
    return this.#hash.copy().digest('hex');
  }

  /** Gives the part of `bytes` that the earlier try did not have. Throws if the folder has changed since. */
  add(bytes: Buffer): Buffer {
    const repeated = bytes.subarray(0, Math.max(0, (this.#known?.length ?? 0) - this.length));
    this.#hash.update(repeated);
    const isCaughtUp = repeated.length > 0 && this.length + repeated.length === this.#known?.length;
    if (isCaughtUp && this.#digest !== this.#known?.digest) {
      throw new WherryError('connectionLost', { message: 'The listing was cut short. Try again.' });
    }
    const fresh = bytes.subarray(repeated.length);
    this.#hash.update(fresh);
    this.length += bytes.length;
    this.endsInLine = bytes.at(-1) !== 0x0a && bytes.at(-1) !== 0x0d;
    return fresh;
  }
}
