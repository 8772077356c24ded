import type { Trace } from './trace.js';

/** No request's next use can be the first request. */
const NEVER = 0;

/**
 * The most hits that any policy could have: Belady, "A study of replacement algorithms for a
 * virtual-storage computer", IBM Systems Journal, 1966. When full, it drops the key needed furthest
 * in the future, which may be the new one. A held key is known only by the time of its next use.
 */
export class Belady {
  private readonly nextUses: Int32Array;

  constructor({ requests, keyCount }: Trace) {
    this.nextUses = new Int32Array(requests.length);
    const upcoming = new Int32Array(keyCount);
    for (let time = requests.length - 1; time >= 0; time--) {
      this.nextUses[time] = upcoming[requests[time]];
      upcoming[requests[time]] = time;
    }
  }

  /** The hits of a cold cache of `capacity`. */
  hits(capacity: number): number {
    const { nextUses } = this;
    const willHit = new TimeSet(nextUses.length);
    let hits = 0;
    let held = 0;
    for (let time = 0; time < nextUses.length; time++) {
      // A time that has passed stays in the set, where it is too low ever to be taken.
      if (willHit.has(time)) {
        hits++;
        held--;
      }
      if (nextUses[time] === NEVER) continue;
      willHit.add(nextUses[time]);
      if (held < capacity) held++;
      else willHit.dropLatest();
    }
    return hits;
  }
}

/** A bit for each time, under levels in which a bit marks a word in use. It is faster than a heap. */
class TimeSet {
  private readonly levels: Int32Array[] = [];

  constructor(length: number) {
    do this.levels.push(new Int32Array((length = (length >> 5) + 1)));
    while (length > 1);
  }

  has(time: number): boolean {
    return (this.levels[0][time >> 5] & (1 << time)) !== 0;
  }

  add(time: number): void {
    for (let level = 0, at = time; level < this.levels.length; level++, at >>= 5) {
      this.levels[level][at >> 5] |= 1 << at;
    }
  }

  dropLatest(): void {
    const { levels } = this;
    let at = 0;
    for (let level = levels.length - 1; level >= 0; level--) {
      at = at * 32 + 31 - Math.clz32(levels[level][at]);
    }
    for (let level = 0; level < levels.length; level++, at >>= 5) {
      if ((levels[level][at >> 5] &= ~(1 << at)) !== 0) break;
    }
  }
}
