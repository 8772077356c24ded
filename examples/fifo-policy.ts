// A policy of your own: first in, first out.
import { type EvictionPolicy, type Evictor, RecentDictionary } from 'hotset';

/** Evicts entries in the order that they arrived, however they are used. */
class FifoEvictor implements Evictor {
  /** A `Set` keeps the order of insertion. */
  private readonly slots: Set<number> = new Set();

  /** Only state kept in arrays by slot needs to grow. */
  grow(): void {}

  add(slot: number): void {
    this.slots.add(slot);
  }

  /** Ignoring uses is all that sets FIFO apart from LRU. */
  use(): void {}

  remove(slot: number): void {
    this.slots.delete(slot);
  }

  victim(isPinned?: (slot: number) => boolean): number {
    for (const slot of this.slots) if (!isPinned?.(slot)) return slot;
    return 0;
  }

  ranking(): Iterable<number> {
    return this.slots;
  }
}

export const fifo: EvictionPolicy = { create: () => new FifoEvictor() };

const cache = new RecentDictionary<string, number>({ capacity: 2, policy: fifo });
cache.onPurged((key) => console.log(`evicted ${key}`));
cache.set('a', 1);
cache.set('b', 2);
cache.get('a'); // Under lru, this would save a.
cache.set('c', 3);
