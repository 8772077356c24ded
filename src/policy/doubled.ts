import { grown } from '../support/slots.js';

/**
 * Doubles a table until it is at least `length` long. The table must be indexed by the low bits of
 * a hash: each half starts as a copy of the old table, so every hash still finds what it had.
 */
export function doubledTo(table: Int32Array, length: number): Int32Array {
  while (table.length < length) {
    const half = table.length;
    table = grown(table, half * 2).copyWithin(half, 0);
  }
  return table;
}
