import type { EvictionPolicy } from '../../src/index.js';

/** Spreads small numbers over 32 bits, with no seed, so that every run sees the same collisions. */
export function hashOf(key: number) {
  const product = Math.imul(key + 1, 0x2c1b3c6d);
  return Math.imul(product ^ (product >>> 15), 0x297a2d39) ^ (product >>> 13);
}

export function range(from: number, to: number) {
  return Array.from({ length: to - from }, (_, i) => from + i);
}

/** The least cache that can drive an evictor. Key `k` always has slot `k`, so keys start at 1. */
export class Driver {
  readonly evictor;
  readonly held = new Set<number>();

  constructor(
    policy: EvictionPolicy,
    readonly capacity: number,
    slotCount = 1000,
  ) {
    this.evictor = policy.create();
    this.evictor.grow(slotCount);
  }

  /** Requests each key in turn, and returns the keys evicted. */
  request(...keys: number[]) {
    const evicted = [];
    for (const key of keys) {
      if (this.held.has(key)) {
        this.evictor.use(key);
        continue;
      }
      if (this.held.size === this.capacity) evicted.push(this.evict());
      this.held.add(key);
      this.evictor.add(key, hashOf(key));
    }
    return evicted;
  }

  evict(isPinned?: (slot: number) => boolean) {
    const victim = this.evictor.victim(isPinned);
    if (victim !== 0) this.remove(victim);
    return victim;
  }

  remove(key: number) {
    if (this.held.delete(key)) this.evictor.remove(key);
  }

  get ranking() {
    return [...this.evictor.ranking()];
  }
}
