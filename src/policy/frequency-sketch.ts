import { mix } from '../support/hash.js';
import { doubledTo } from './doubled.js';

/** Four bits: to rank two keys, it is enough to know that one is far more frequent. */
export const MAX_COUNT = 15;
/** Clears the bit that each counter takes from its neighbour when a word is shifted right. */
const HALVING_MASK = 0x77777777;

/** A key's counters are in one block of four rows, which is as large as a processor's cache line. */
const BLOCK_WORDS = 16;

/** Sixteen counters for each entry, since far more keys have left a cache than are in it. */
const WORDS_PER_ENTRY = 2;

/**
 * Remembers how often each hash was seen, in a few bytes for each entry of the cache.
 *
 * It is a count-min sketch (Cormode and Muthukrishnan, "An Improved Data Stream Summary", 2005): a
 * hash has one counter in each of four rows, and as others may share them, the least is the best
 * estimate.
 */
export class FrequencySketch {
  private words: Int32Array = new Int32Array(BLOCK_WORDS);

  /** Sizes the sketch for a cache of `entries`. Every estimate stays as it was. */
  grow(entries: number): void {
    this.words = doubledTo(this.words, entries * WORDS_PER_ENTRY);
  }

  /** The count of `hash`, from 0 to 15. Collisions can raise it, but never lower it. */
  estimate(hash: number): number {
    const { words } = this;
    const block = hash & (words.length - BLOCK_WORDS);
    const picks = mix(hash, 0);
    // A loop over the rows, with `Math.min`, measured slower.
    return lesser(
      lesser(read(words, block, picks), read(words, block + 4, picks >> 8)),
      lesser(read(words, block + 8, picks >> 16), read(words, block + 12, picks >> 24)),
    );
  }

  /** Notes that `hash` was seen `count` times. Higher counters stay, as they may be another's. */
  record(hash: number, count: number): void {
    const { words } = this;
    const block = hash & (words.length - BLOCK_WORDS);
    const picks = mix(hash, 0);
    raise(words, block, picks, count);
    raise(words, block + 4, picks >> 8, count);
    raise(words, block + 8, picks >> 16, count);
    raise(words, block + 12, picks >> 24, count);
  }

  /** Halves every count, so that old popularity fades. */
  halve(): void {
    const { words } = this;
    for (let i = 0; i < words.length; i++) words[i] = (words[i] >>> 1) & HALVING_MASK;
  }
}

/** In `pick`, two bits choose one of the row's words, and the next three a counter's offset. */
function read(words: Int32Array, row: number, pick: number): number {
  return (words[row + (pick & 0b11)] >> (pick & 0b11100)) & 0b1111;
}

/** Brings a counter up to `count`, if it is lower. */
function raise(words: Int32Array, row: number, pick: number, count: number): void {
  words[row + (pick & 0b11)] += (count - lesser(count, read(words, row, pick))) << (pick & 0b11100);
}

/** `Math.min` without a branch: the shift gives all ones when `a` is the less. */
function lesser(a: number, b: number): number {
  return b + ((a - b) & ((a - b) >> 31));
}
