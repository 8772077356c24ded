import { refuseNumber } from '../support/checks.js';
import { grown } from '../support/slots.js';

/** Weights and limits come rounded: 0.1 and 0.2 should fit in 0.3, and a list in its plain sum. */
const TOLERANCE = 2 ** -48;

/** Returns `value` if it can be a limit on weight. */
export function checkMaxWeight(value: unknown): number {
  return Number.isFinite(value) && (value as number) > 0
    ? (value as number)
    : refuseNumber('maxWeight', 'a finite number above 0, to go with weigh', value);
}

/**
 * Each entry's weight, and their total. Only a cache with `maxWeight` has one. The total carries
 * its rounding errors along (Knuth's two-sum), so what fits does not depend on the order of adding.
 */
export class Weights {
  bySlot: Float64Array = new Float64Array(1);
  private sum = 0;
  private error = 0;
  /** How many entries weigh more than 0. */
  private weighty = 0;

  constructor(public max: number) {}

  get total(): number {
    return Math.min(this.sum + this.error, this.max);
  }

  /** Whether the total stays within the limit if `slot` comes to weigh `weight`. */
  fits(slot: number, weight: number): boolean {
    const { sum, error, weighty, max } = this;
    this.replace(this.bySlot[slot], weight);
    const excess = this.sum + this.error - max;
    this.sum = sum;
    this.error = error;
    this.weighty = weighty;
    return weight <= max && excess <= max * TOLERANCE;
  }

  set(slot: number, weight: number): void {
    this.replace(this.bySlot[slot], weight);
    this.bySlot[slot] = weight;
  }

  /** Changes the total alone. */
  replace(oldWeight: number, weight: number): void {
    this.add(-oldWeight);
    // Weights of wildly different sizes can still leave a residue.
    if (this.weighty === 0) this.sum = this.error = 0;
    this.add(weight);
  }

  grow(slotCount: number): void {
    this.bySlot = grown(this.bySlot, slotCount);
  }

  private add(amount: number): void {
    const sum = this.sum + amount;
    const added = sum - this.sum;
    this.error += this.sum - (sum - added) + (amount - added);
    this.sum = sum;
    this.weighty += Math.sign(amount);
  }
}
