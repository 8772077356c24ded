import { mix } from '../support/hash.js';

const ROWS = 4;
const MAX_COUNT = 15;

/** A count-min sketch (Cormode and Muthukrishnan, 2005) of 4-bit counters, eight to a word. */
export class FrequencySketch {
  private words: Int32Array = new Int32Array(1);

  /** Makes room for `entries` keys. Every estimate stays as it was. */
  grow(entries: number): void {
    while (this.words.length < entries * 2) {
      const doubled = new Int32Array(this.words.length * 2);
      doubled.set(this.words);
      doubled.set(this.words, this.words.length);
      this.words = doubled;
    }
  }

  /** How often `hash` was counted: never too low, and at most 15. */
  estimate(hash: number): number {
    const { words } = this;
    let least = MAX_COUNT;
    for (let row = 0; row < ROWS; row++) {
      hash = mix(hash, row);
      least = Math.min(least, (words[hash & (words.length - 1)] >>> ((hash >>> 29) * 4)) & 15);
    }
    return least;
  }

  /** Counts `hash` once. */
  increment(hash: number): void {
    const { words } = this;
    for (let row = 0; row < ROWS; row++) {
      hash = mix(hash, row);
      const index = hash & (words.length - 1);
      const shift = (hash >>> 29) * 4;
      if (((words[index] >>> shift) & MAX_COUNT) < MAX_COUNT) words[index] += 1 << shift;
    }
  }

  /** Halves every count. */
  halve(): void {
    const { words } = this;
    for (let i = 0; i < words.length; i++) words[i] = (words[i] >>> 1) & 0x77777777;
  }
}
