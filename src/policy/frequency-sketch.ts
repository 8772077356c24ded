import { mix } from '../support/hash.js';
import { doubledTo } from './doubled.js';

/** Four bits: to rank two keys, it is enough to know that one is far more frequent. */
const MAX_COUNT = 15;
/** Clears the bit that each counter takes from its neighbour when a word is shifted right. */
const HALVING_MASK = 0x77777777;

/** A key's counters are all in one block, of 64 bytes to fit a line of the processor's cache. */
const BLOCK_WORDS = 16;
/** A block has four rows of 32 counters. */
const ROW_WORDS = 4;

/** Sixteen counters for each entry, since most of the keys counted are no longer in the cache. */
const WORDS_PER_ENTRY = 2;
/** Twice the paper's sample, which measured a little better: recency already covers a change. */
const SAMPLES_PER_ENTRY = 20;

/**
 * Estimates how often each hash was seen lately, in a few bytes for each entry of the cache.
 *
 * It is a count-min sketch (Cormode and Muthukrishnan, "An Improved Data Stream Summary", 2005): a
 * hash has one counter in each of four rows, and as others may share them, the least is the best
 * estimate. All counts are halved at intervals, as in TinyLFU, so that old popularity fades.
 */
export class FrequencySketch {
  private words: Int32Array = new Int32Array(BLOCK_WORDS);
  private sampleSize: number = 0;
  private samples: number = 0;

  /** Sizes the sketch for a cache of `entries`. Every estimate stays as it was. */
  grow(entries: number): void {
    this.words = doubledTo(this.words, entries * WORDS_PER_ENTRY);
    this.sampleSize = entries * SAMPLES_PER_ENTRY;
  }

  /** The count of `hash`, from 0 to 15. Collisions can raise it, but never lower it. */
  estimate(hash: number): number {
    const { words } = this;
    const block = hash & (words.length - BLOCK_WORDS);
    let least = MAX_COUNT;
    let picks = mix(hash, 0);
    for (let row = block; row < block + BLOCK_WORDS; row += ROW_WORDS, picks >>= 8) {
      least = Math.min(least, (words[row + wordOf(picks)] >>> shiftOf(picks)) & MAX_COUNT);
    }
    return least;
  }

  /** Counts `hash` once. Only its least counters rise: the others are too high already. */
  increment(hash: number): void {
    const { words } = this;
    const least = this.estimate(hash);
    if (least < MAX_COUNT) {
      const block = hash & (words.length - BLOCK_WORDS);
      let picks = mix(hash, 0);
      for (let row = block; row < block + BLOCK_WORDS; row += ROW_WORDS, picks >>= 8) {
        const word = row + wordOf(picks);
        const shift = shiftOf(picks);
        // Adding 0 or 1 saves a branch that the processor could not predict.
        words[word] += +(((words[word] >>> shift) & MAX_COUNT) === least) << shift;
      }
    }
    if (++this.samples >= this.sampleSize) this.halve();
  }

  private halve(): void {
    const { words } = this;
    for (let i = 0; i < words.length; i++) words[i] = (words[i] >>> 1) & HALVING_MASK;
    this.samples = 0;
  }
}

/** Two bits of `picks` choose one of a row's four words. */
function wordOf(picks: number): number {
  return picks & 0b00011;
}

/** The next three choose one of that word's eight counters. In place, they are its bit offset. */
function shiftOf(picks: number): number {
  return picks & 0b11100;
}
