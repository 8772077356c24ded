import { GOLDEN } from '../support/hash.js';

/** Past this many characters a key, the engine's table is faster: it remembers a string's hash. */
const MAX_OFFSETS = 16;
/** One failed comparison of strings is put up with for this many lookups. */
const CLASH_COST = 32;
/** Keeps a long calm from excusing a long run of clashes. */
const MAX_CREDIT = 4096;

/**
 * Reduces a string to its length and a few of its characters. Keys tend to share most of their text,
 * so it learns which characters tell them apart: when different keys get one hash too often, it
 * adds a place where two of them differ. Keys are still compared whole, so only speed is at stake.
 */
export class StringSampler {
  /** False once the keys have proved to differ in too many places. */
  isUseful = true;
  /** Counted from the end, where ids and file names usually are. */
  private readonly offsets: number[] = [];
  private credit = 0;

  /** Folds the key's length and chosen characters into 32 bits, which are yet to be hashed. */
  sample(key: string): number {
    const { offsets } = this;
    const { length } = key;
    let bits = length << 16;
    for (let i = 0; i < offsets.length && length > 0; i++) {
      const index = length - offsets[i];
      // An index before the start becomes 0 with no branch, which mixed lengths would mispredict.
      bits = Math.imul(bits ^ key.charCodeAt(index & ~(index >> 31)), GOLDEN);
    }
    this.credit++;
    return bits;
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
