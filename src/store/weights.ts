import { checkAmount } from '../support/checks.js';
import { grown } from '../support/slots.js';

/** Each entry's weight, and their total. Only a cache with `maxWeight` has one. */
export class Weights<K, V> {
  total = 0;
  private bySlot: Float64Array = new Float64Array(1);
  /** How many entries weigh more than 0. */
  private weighty = 0;

  constructor(
    readonly max: number,
    private readonly weigh: (value: V, key: K) => number,
  ) {}

  /** Asks the user's `weigh`, and checks the answer. */
  measure(value: V, key: K): number {
    const { weigh } = this;
    return checkAmount('The result of weigh', weigh(value, key));
  }

  /** Whether the total stays within the limit if `slot` comes to weigh `weight`. */
  fits(slot: number, weight: number): boolean {
    return this.totalWithout(slot) + weight <= this.max;
  }

  set(slot: number, weight: number): void {
    this.total = this.totalWithout(slot) + weight;
    this.weighty += Math.sign(weight) - Math.sign(this.bySlot[slot]);
    this.bySlot[slot] = weight;
  }

  grow(slotCount: number): void {
    this.bySlot = grown(this.bySlot, slotCount);
  }

  /** The same limit and `weigh`, with no entries. */
  emptied(): Weights<K, V> {
    return new Weights(this.max, this.weigh);
  }

  private totalWithout(slot: number): number {
    const own = this.bySlot[slot];
    // Fractions leave rounding errors in a running total; they are dropped whenever it empties.
    return this.weighty > Math.sign(own) ? Math.max(0, this.total - own) : 0;
  }
}
