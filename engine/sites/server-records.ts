import { describeError, toWherryError } from '../../shared/errors.ts';
import type { PeerIdentity } from '../../shared/questions.ts';
import type { TrustedPeer } from '../../shared/saved-site.ts';
import type { QuirkStore, TrustStore } from '../protocols/site.ts';
import { CachedFile, type StorePlace } from './cached-file.ts';

interface TextTable {
  readonly entries: Readonly<Record<string, string>>;
}

/** Checked without zod, because most runs of the command line read one of these. */
function textTable(place: StorePlace, name: string): CachedFile<TextTable> {
  return new CachedFile<TextTable>(place, name, {
    version: 1,
    empty: () => ({ entries: {} }),
    parse: (stored) => {
      const { entries } = stored as { entries?: unknown };
      const isTable = typeof entries === 'object' && entries !== null && !Array.isArray(entries);
      if (isTable && Object.values(entries).every((value) => typeof value === 'string')) return stored as TextTable;
      throw new Error('entries: not a table of texts');
    },
  });
}

function peerKey({ kind, host, port }: Pick<PeerIdentity, 'kind' | 'host' | 'port'>): string {
  return `${kind} ${host} ${port}`;
}

export class TrustedPeers implements TrustStore {
  readonly #file: CachedFile<TextTable>;

  constructor(place: StorePlace) {
    this.#file = textTable(place, 'trusted.json');
  }

  async find(peer: Omit<TrustedPeer, 'fingerprint'>): Promise<string[]> {
    const fingerprint = (await this.#file.load()).entries[peerKey(peer)];
    return fingerprint === undefined ? [] : [fingerprint];
  }

  async add(peer: TrustedPeer): Promise<void> {
    await this.#file.update(({ entries }) => ({ entries: { ...entries, [peerKey(peer)]: peer.fingerprint } }));
  }

  async list(): Promise<TrustedPeer[]> {
    return Object.entries((await this.#file.load()).entries).map(([key, fingerprint]) => {
      const [kind, host = '', port] = key.split(' ');
      return { kind: kind === 'hostKey' ? kind : 'certificate', host, port: Number(port), fingerprint };
    });
  }

  async remove(peer: Omit<TrustedPeer, 'fingerprint'>): Promise<void> {
    await this.#file.update(({ entries: { [peerKey(peer)]: _removed, ...entries } }) => ({ entries }));
  }
}

const MOST_QUIRKS = 1000;

/** Quirks can be learnt again, so trouble with their file is told and stops nothing. */
export class LearntQuirks implements QuirkStore {
  readonly #file: CachedFile<TextTable>;
  readonly #place: StorePlace;
  #lastWrite: Promise<unknown> = Promise.resolve();

  constructor(place: StorePlace) {
    this.#file = textTable(place, 'quirks.json');
    this.#place = place;
  }

  async load(): Promise<void> {
    await this.#file.load().catch(this.#report);
  }

  get(origin: string, name: string): string | undefined {
    return this.#file.value.entries[`${origin} ${name}`];
  }

  set(origin: string, name: string, value: string): void {
    const key = `${origin} ${name}`;
    this.#lastWrite = this.#file
      .update(({ entries: { [key]: _older, ...others } }) => ({
        entries: Object.fromEntries([...Object.entries(others), [key, value]].slice(-MOST_QUIRKS)),
      }))
      .catch(this.#report);
  }

  async flush(): Promise<void> {
    await this.#lastWrite;
  }

  readonly #report = (thrown: unknown): void => {
    this.#place.onNotice(`What Wherry learns about servers is not being kept. ${describeError(toWherryError(thrown))}`);
  };
}
