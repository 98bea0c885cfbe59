const RENEWAL = 64;

/**
 * An ordered set for things that come and go by the thousand. Once a Set has been in V8's old generation, every table
 * that it outgrows is there too, and keeps what it held alive until a full collection. So this renews its Set.
 */
export class Roster<Member> implements Iterable<Member> {
  #members = new Set<Member>();
  #departures = 0;

  get size(): number {
    return this.#members.size;
  }

  /** Only this renews the set, so members may be deleted while it is iterated. */
  add(member: Member): void {
    if (this.#departures > RENEWAL + this.#members.size) {
      this.#members = new Set(this.#members);
      this.#departures = 0;
    }
    this.#members.add(member);
  }

  delete(member: Member): boolean {
    this.#departures++;
    return this.#members.delete(member);
  }

  [Symbol.iterator](): Iterator<Member> {
    return this.#members.values();
  }
}
