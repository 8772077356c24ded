import { grown, NO_SLOT } from '../support/slots.js';
import type { EvictionPolicy, Evictor } from './policy.js';
import { SlotLists } from './slot-lists.js';

const QUEUE = 0;

/** The hand may start mid-queue, and then needs one lap to clear marks and one to find a victim. */
const MAX_LAPS = 3;

/**
 * SIEVE: Zhang, Yang, Yue, Vigfusson and Rashmi, "SIEVE is Simpler than LRU", NSDI 2024.
 *
 * Entries stay in order of arrival, and a use only marks one as visited. A hand moves from old to
 * new, clearing marks, and evicts the first entry that has none. Survivors are left behind the
 * hand, so it spends its time among the newcomers, and those used only once go quickly.
 */
class SieveEvictor implements Evictor {
  private readonly lists: SlotLists = new SlotLists();
  private visited: Uint8Array = new Uint8Array(0);
  /** The next slot to examine, or the sentinel when the next lap is yet to start. */
  private hand: number = QUEUE;

  grow(slotCount: number): void {
    this.lists.grow(slotCount);
    this.visited = grown(this.visited, slotCount);
  }

  add(slot: number): void {
    this.visited[slot] = 0;
    this.lists.push(QUEUE, slot);
  }

  use(slot: number): void {
    this.visited[slot] = 1;
  }

  remove(slot: number): void {
    if (slot === this.hand) this.hand = this.lists.newer(slot);
    this.lists.unlink(slot);
  }

  victim(isPinned?: (slot: number) => boolean): number {
    for (let slot = this.hand, laps = 0; laps < MAX_LAPS; slot = this.lists.newer(slot)) {
      if (slot === QUEUE) laps++;
      else if (this.visited[slot]) this.visited[slot] = 0;
      else if (!isPinned?.(slot)) return (this.hand = slot);
    }
    return NO_SLOT;
  }

  /** The order in which the hand would evict: one lap for the unvisited, then one for the rest. */
  *ranking(): Iterable<number> {
    for (const mark of [0, 1]) {
      let slot = this.hand;
      do {
        if (slot !== QUEUE && this.visited[slot] === mark) yield slot;
        slot = this.lists.newer(slot);
      } while (slot !== this.hand);
    }
  }
}

/**
 * Evicts entries that were not used again soon after they arrived. It has the cheapest hit, and
 * beats `lru` where popularity is steady, but can fall far below it where only recency counts.
 */
export const sieve: EvictionPolicy = { isRebuildable: true, create: () => new SieveEvictor() };
