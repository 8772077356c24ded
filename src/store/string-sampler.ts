import { hashSample } from '../support/hash.js';

/** Past this many characters a key, the engine's table is faster: it remembers a string's hash. */
const MAX_OFFSETS = 16;
/** One failed comparison of strings is put up with for this many lookups. */
const CLASH_COST = 32;
/** Keeps a long calm from excusing a long run of clashes. */
const MAX_CREDIT = 4096;

/**
 * Hashes a string by its length and a few of its characters. Keys tend to share most of their text,
 * so it learns which characters tell them apart: when different keys get one hash too often, it
 * adds a place where two of them differ. Keys are still compared whole, so only speed is at stake.
 */
export class StringSampler {
  /** False once the keys have proved to differ in too many places. */
  isUseful = true;
  /** Counted from the end, where ids and file names usually are. */
  private readonly offsets: number[] = [];
  private credit = 0;

  hash(key: string): number {
    this.credit++;
    return hashSample(key, this.offsets);
  }

  /** Notes that two different keys got one hash. Returns true if every hash has now changed. */
  learn(a: string, b: string): boolean {
    this.credit = Math.min(this.credit, MAX_CREDIT) - CLASH_COST;
    if (this.credit >= 0) return false;
    this.credit = 0;
    let offset = 1;
    while (a[a.length - offset] === b[b.length - offset]) offset++;
    this.isUseful = this.offsets.push(offset) <= MAX_OFFSETS;
    return true;
  }
}
