import { Heap } from 'mnemonist';
import type { EvictionPolicy, Evictor } from '../../src/index.js';

interface Entry {
  slot: number;
  density: number;
  uses: number;
  priority: number;
  lastUse: number;
}

/** An entry's place in the heap is brought up to date only when it comes to the top. */
interface Place {
  entry: Entry;
  priority: number;
  lastUse: number;
}

class GdsfEvictor implements Evictor {
  private readonly entries = new Map<number, Entry>();
  private readonly heap = new Heap<Place>(compare);
  private inflation = 0;
  private now = 0;
  private nextDensity = 0;

  grow(): void {}

  appraise(_slot: number, weight: number, cost = 1): void {
    this.nextDensity = cost / weight;
  }

  add(slot: number): void {
    const entry = { slot, density: this.nextDensity, uses: 0, priority: 0, lastUse: 0 };
    this.entries.set(slot, entry);
    this.use(slot);
    this.place(entry);
  }

  use(slot: number): void {
    const entry = this.entries.get(slot) as Entry;
    entry.priority = this.inflation + ++entry.uses * entry.density;
    entry.lastUse = ++this.now;
  }

  remove(slot: number): void {
    this.entries.delete(slot);
  }

  victim(): number {
    for (;;) {
      const { entry, lastUse } = this.heap.pop() as Place;
      if (lastUse === entry.lastUse) {
        this.inflation = entry.priority;
        return entry.slot;
      }
      this.place(entry);
    }
  }

  ranking(): number[] {
    return [...this.entries.values()].sort(compare).map(({ slot }) => slot);
  }

  private place(entry: Entry): void {
    this.heap.push({ entry, priority: entry.priority, lastUse: entry.lastUse });
  }
}

function compare(a: Place | Entry, b: Place | Entry): number {
  return a.priority - b.priority || a.lastUse - b.lastUse;
}

/**
 * Greedy-Dual-Size-Frequency (Cherkasova, 1998), as a yardstick. It serves a replay of reads and
 * new keys, and not deletes, overwrites or pins.
 */
export const gdsf: EvictionPolicy = { usesCosts: true, create: () => new GdsfEvictor() };
