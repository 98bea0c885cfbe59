import { hasCode, toWherryError, type WherryError } from '../../shared/errors.ts';
import type { NetworkProtocol } from '../protocols/network-protocol.ts';
import { Roster } from '../protocols/roster.ts';
import type { Site } from '../protocols/site.ts';

export type Lane = 'browse' | 'transfer';

/** Somebody who waits for a connection. */
export interface Claim {
  readonly lane: Lane;
  /** For work that may take long or wait on something else, so that nothing may queue behind it. */
  readonly isWhole: boolean;
  /** The claimant holds one connection already; it is told if a second can never come. */
  readonly onImpossible?: () => void;
  /** `release` is told how the work ended. */
  readonly grant: (protocol: NetworkProtocol, release: (error: WherryError | null) => void) => void;
  readonly fail: (error: WherryError) => void;
}

interface Connection {
  readonly protocol: NetworkProtocol;
  readonly load: Record<Lane, number>;
  wholes: number;
  isOpen: boolean;
}

/** Spare connections close after this long, however long the last one stays. */
const SPARE_IDLE_TIME = 15_000;
/** How long the pool keeps to a size at which the server said "no more", or just failed to take one more. */
const CEILING_TIME = { told: 60_000, guessed: 5_000 };

/** The connections to one site. Claims go only to connections that are open, so a refused extra one fails nothing. */
export class ConnectionPool {
  readonly site: Site;
  /** Never connected: it answers for the protocol's facts. */
  readonly sample: NetworkProtocol;
  /** The site has answered at some time. */
  wasOpen = false;
  readonly #create: () => NetworkProtocol;
  readonly #idleTime: number;
  readonly #waiting: Record<Lane, Roster<Claim>> = { browse: new Roster(), transfer: new Roster() };
  #connections: Connection[] = [];
  #ceiling = { size: Number.POSITIVE_INFINITY, until: 0 };
  #isBrowsed = false;
  #isScheduled = false;

  constructor(site: Site, create: () => NetworkProtocol, idleTime: number) {
    this.site = site;
    this.#create = () => Object.assign(create(), { site });
    this.#idleTime = idleTime;
    this.sample = this.#create();
  }

  /** How many connections transfers may use. One is left for browsing, unless the server allows no second. */
  get transferLimit(): number {
    return Math.max(1, Math.min(this.site.options.connections, this.#allowed - (this.#isBrowsed ? 1 : 0)));
  }

  /** How many small operations it takes to keep every connection busy. */
  get capacity(): number {
    return this.transferLimit * (this.#connections[0]?.protocol ?? this.sample).maxConcurrentOperations;
  }

  get #allowed(): number {
    return Date.now() < this.#ceiling.until ? this.#ceiling.size : Number.POSITIVE_INFINITY;
  }

  add(claim: Claim): void {
    this.#isBrowsed ||= claim.lane === 'browse';
    this.#waiting[claim.lane].add(claim);
    this.#schedule();
  }

  withdraw(claim: Claim): void {
    if (!this.#waiting[claim.lane].delete(claim) || this.#waiting.browse.size + this.#waiting.transfer.size > 0) return;
    for (const connection of this.#connections) if (!connection.isOpen) void this.#drop(connection);
  }

  /** Stops all work and closes every connection. The pool can be used again. */
  async close(error: WherryError): Promise<void> {
    this.#failWaiting(error);
    await Promise.all(this.#connections.map((connection) => this.#drop(connection)));
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    queueMicrotask(() => {
      this.#isScheduled = false;
      this.#dispatch();
    });
  }

  #dispatch(): void {
    const { browse, transfer } = this.#waiting;
    if (browse.size + transfer.size === 0) return;
    const limit = this.transferLimit;
    for (const claim of browse) {
      const connection = this.#choose(claim, (candidate) => candidate.load.transfer === 0);
      const canOpen = this.#connections.length < Math.min(this.#allowed, this.site.options.connections + 1);
      const shared = connection ?? (canOpen || this.#opening > 0 ? undefined : this.#choose(claim, () => true));
      if (shared) this.#grant(claim, shared);
      else if (canOpen && this.#opening === 0) this.#open();
    }
    // With one connection, browsing goes first: transfers wait until it has had its turn.
    if (browse.size > 0 && this.#allowed === 1) return;
    let held = 0;
    for (const claim of transfer) {
      const inUse = this.#connections.filter(({ load }) => load.transfer > 0).length;
      const connection = this.#choose(claim, ({ load }) =>
        load.transfer > 0 ? inUse <= limit : inUse < limit && (load.browse === 0 || this.#allowed === 1),
      );
      const wouldGain = !connection || this.#wouldGainFromAnother(claim, connection);
      if (wouldGain) this.#growForTransfers(limit, held);
      if (!connection) break;
      // A long transfer stays on the connection where it starts, so it waits for one that is being opened for it.
      if (wouldGain && claim.isWhole && held < this.#opening) held++;
      else this.#grant(claim, connection);
    }
    if (limit > 1) return;
    for (const claim of transfer) if (claim.onImpossible && transfer.delete(claim)) claim.onImpossible();
  }

  get #opening(): number {
    return this.#connections.filter(({ isOpen }) => !isOpen).length;
  }

  #choose(claim: Claim, isEligible: (connection: Connection) => boolean): Connection | undefined {
    let best: Connection | undefined;
    for (const connection of this.#connections) {
      if (!connection.isOpen || !isEligible(connection)) continue;
      const { facts, maxConcurrentOperations } = connection.protocol;
      const load = loadOf(connection);
      const isBlocked = !facts.multiplexed && (connection.wholes > 0 || (claim.isWhole && load > 0));
      // The second half of a transfer may exceed the count, or two halves could wait for each other.
      const isFull = load >= maxConcurrentOperations && !(facts.multiplexed && claim.onImpossible);
      if (isBlocked || isFull) continue;
      if (!best || connection.wholes < best.wholes || (connection.wholes === best.wholes && load < loadOf(best))) {
        best = connection;
      }
    }
    return best;
  }

  #wouldGainFromAnother(claim: Claim, connection: Connection): boolean {
    const { isLocal, multiplexed } = connection.protocol.facts;
    return !isLocal && (multiplexed ? claim.isWhole && connection.wholes > 0 : loadOf(connection) > 0);
  }

  /** `held` claims already wait for a connection that is opening. */
  #growForTransfers(limit: number, held: number): void {
    const opening = this.#opening;
    const isFirst = opening === this.#connections.length;
    // The first connection logs in alone, so that a wrong password is sent once.
    const wanted = isFirst || this.sample.facts.multiplexed ? held + 1 : this.#waiting.transfer.size + opening;
    const forTransfers = this.#connections.filter(({ load }) => load.browse === 0 || load.transfer > 0).length;
    const room = Math.min(limit - forTransfers, this.#allowed - this.#connections.length);
    for (let count = Math.min(room, wanted - opening); count > 0; count--) this.#open();
  }

  #grant(claim: Claim, connection: Connection): void {
    const { protocol, load } = connection;
    const whole = claim.isWhole ? 1 : 0;
    this.#waiting[claim.lane].delete(claim);
    if (loadOf(connection) === 0) protocol.setAutoDelete(false);
    load[claim.lane]++;
    connection.wholes += whole;
    claim.grant(protocol, (error) => {
      load[claim.lane]--;
      connection.wholes -= whole;
      this.wasOpen ||= !hasCode(error, 'connectionRefused', 'hostNotFound', 'timeout', 'stopped');
      const isBroken = hasCode(error, 'connectionRefused', 'tooManyConnections', 'loginIncorrect', 'untrustedPeer');
      if (loadOf(connection) === 0) isBroken ? void this.#drop(connection) : this.#letIdle(connection);
      this.#schedule();
    });
  }

  #letIdle(connection: Connection): void {
    const isSpare = connection !== this.#connections[0];
    connection.protocol.setAutoDelete(true, isSpare ? Math.min(SPARE_IDLE_TIME, this.#idleTime) : this.#idleTime);
  }

  #open(): void {
    const protocol = this.#create();
    const connection: Connection = { protocol, load: { browse: 0, transfer: 0 }, wholes: 0, isOpen: false };
    if (this.#connections.push(connection) === 1) this.site.report({ state: 'connecting' });
    protocol.on('connectionStateChanged', (state, message) =>
      this.site.connectionEvents.emit('change', state, message),
    );
    protocol.on('released', () => {
      if (loadOf(connection) === 0) void this.#drop(connection);
    });
    protocol.connect().then(
      () => {
        if (!this.#connections.includes(connection)) return void protocol.close();
        connection.isOpen = true;
        this.site.report({ state: 'connected' });
        this.#letIdle(connection);
        this.#schedule();
      },
      (thrown: unknown) => this.#refused(connection, toWherryError(thrown)),
    );
  }

  #refused(connection: Connection, error: WherryError): void {
    if (!this.#connections.includes(connection)) return;
    void this.#drop(connection);
    const size = this.#connections.length;
    if (size > 0) {
      const time = error.code === 'tooManyConnections' ? CEILING_TIME.told : CEILING_TIME.guessed;
      this.#ceiling = { size, until: Date.now() + time };
    } else {
      this.site.report({ state: 'failed' });
      this.#failWaiting(error);
    }
  }

  #failWaiting(error: WherryError): void {
    for (const waiting of Object.values(this.#waiting)) {
      const claims = [...waiting];
      for (const claim of claims) waiting.delete(claim);
      for (const claim of claims) claim.fail(error);
    }
  }

  #drop(connection: Connection): Promise<void> {
    this.#connections = this.#connections.filter((other) => other !== connection);
    if (this.#connections.length === 0) this.site.report({ state: 'closed' });
    this.#schedule();
    return connection.protocol.close();
  }
}

function loadOf({ load }: Connection): number {
  return load.browse + load.transfer;
}
