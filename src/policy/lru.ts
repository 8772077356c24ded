import type { EvictionPolicy, Evictor } from './policy.js';
import { SlotLists } from './slot-lists.js';

const QUEUE = 0;

/** One list in order of use: a use moves a slot to the new end, and victims leave from the old. */
export class LruEvictor implements Evictor {
  private readonly lists: SlotLists = new SlotLists();

  grow(slotCount: number): void {
    this.lists.grow(slotCount);
  }

  add(slot: number): void {
    this.lists.push(QUEUE, slot);
  }

  use(slot: number): void {
    this.lists.unlink(slot);
    this.lists.push(QUEUE, slot);
  }

  remove(slot: number): void {
    this.lists.unlink(slot);
  }

  victim(isPinned?: (slot: number) => boolean): number {
    return this.lists.oldestUnpinned(QUEUE, isPinned);
  }

  ranking(): Iterable<number> {
    return this.lists.slots(QUEUE);
  }
}

/** Evicts the least recently used entry. Exact, and the fastest policy. */
export const lru: EvictionPolicy = { create: () => new LruEvictor() };
