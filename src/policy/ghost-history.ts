import { mix } from '../support/hash.js';
import { doubledTo } from './doubled.js';

// A cell is two integers.
const HASH = 0;
const TIME = 1;
const CELL_SIZE = 2;
/** One departure in eight spares a recent ghost in its cell. */
const SPARING_MASK = 7;

/** The age of a hash that is not remembered: older than any that is, and still a small integer. */
export const FORGOTTEN = 2 ** 30 - 1;

/**
 * Remembers keys that have left the cache, as the ghost lists of ARC do (Megiddo and Modha, "ARC: A
 * Self-Tuning, Low Overhead Replacement Cache", FAST 2003), but only by hash. Each hash has one
 * cell and mostly overwrites what was there, so old ghosts fade with no list to maintain.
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
    const { cells } = this;
    const cell = hash & (cells.length - CELL_SIZE);
    const now = this.tick();
    // Two keys that leave in turn would otherwise wipe each other out for ever.
    if ((mix(hash, now) & SPARING_MASK) === 0 && this.hasYoungRival(hash, cell)) return;
    cells[cell + HASH] = hash;
    cells[cell + TIME] = now;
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

  private hasYoungRival(hash: number, cell: number): boolean {
    const { cells } = this;
    const rival = cells[cell + HASH];
    const isTaken = (rival & (cells.length - CELL_SIZE)) !== cell;
    return rival !== hash && !isTaken && this.since(cells[cell + TIME]) * CELL_SIZE < cells.length;
  }
}
