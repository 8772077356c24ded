import { doubledTo } from './doubled.js';

// A cell is two integers.
const HASH = 0;
const TIME = 1;
const CELL_SIZE = 2;

/** The age of a hash that is not remembered: older than any that is, and still a small integer. */
export const FORGOTTEN = 2 ** 30 - 1;

/**
 * Remembers keys that have left the cache, as the ghost lists of ARC do (Megiddo and Modha, "ARC: A
 * Self-Tuning, Low Overhead Replacement Cache", FAST 2003), but only by hash. Each hash has one
 * cell and overwrites what was there, so old ghosts fade with no list to maintain.
 */
export class GhostHistory {
  /** Counts departures, wrapping around. It is the clock by which ages are measured. */
  now: number = 0;
  private cells: Int32Array = new Int32Array(CELL_SIZE * 2);

  /** Makes room for at least `length` hashes, and keeps those that it has. */
  grow(length: number): void {
    this.cells = doubledTo(this.cells, length * CELL_SIZE);
  }

  /** Notes that `hash` has just left. */
  record(hash: number): void {
    const cell = hash & (this.cells.length - CELL_SIZE);
    this.cells[cell + HASH] = hash;
    this.cells[cell + TIME] = this.tick();
  }

  /** Counts a departure that needs no ghost, and returns the new time. */
  tick(): number {
    return (this.now = (this.now + 1) & FORGOTTEN);
  }

  /** Forgets `hash`, and returns how many have left after it, or `FORGOTTEN`. */
  take(hash: number): number {
    const cell = hash & (this.cells.length - CELL_SIZE);
    if (this.cells[cell + HASH] !== hash) return FORGOTTEN;
    // The complement belongs in another cell, so nothing will match it here.
    this.cells[cell + HASH] = ~hash;
    return this.since(this.cells[cell + TIME]);
  }

  /** How many have left since `now` was `time`. */
  since(time: number): number {
    return (this.now - time) & FORGOTTEN;
  }
}
