import type { EvictionPolicy, Evictor } from './policy.js';
import { SlotLists } from './slot-lists.js';

export const QUEUE = 0;

/** One list in order of use: a use moves a slot to the new end, and victims leave from the old. */
export class LruEvictor extends SlotLists implements Evictor {
  add(slot: number): void {
    this.push(QUEUE, slot);
  }

  remove(slot: number): void {
    this.unlink(slot);
  }

  victim(isPinned?: (slot: number) => boolean): number {
    return this.oldestUnpinned(QUEUE, isPinned);
  }

  ranking(): Iterable<number> {
    return this.slots(QUEUE);
  }
}

/** Evicts the least recently used entry. It keeps the exact order of use. */
export const lru: EvictionPolicy = { isRebuildable: true, create: () => new LruEvictor() };
