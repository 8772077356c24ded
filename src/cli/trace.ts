import { grown } from '../support/slots.js';

/** A sequence of requests, with the keys numbered from 0 in order of first appearance. */
export interface Trace {
  name: string;
  requests: Int32Array;
  keyCount: number;
  /** For each request, if the log gives them. */
  weights?: Float64Array;
  costs?: Float64Array;
}

const FIRST_LENGTH = 1024;

/**
 * Builds a trace from keys. It keeps a 64-bit fingerprint of each and never its text, so long keys
 * cost no more memory than short ones. Among ten million keys, the odds that any two are taken for
 * one are about 3 in a million.
 */
export class TraceBuilder {
  /** How many requests were added. */
  length: number = 0;
  private requests: Int32Array = new Int32Array(FIRST_LENGTH);
  private weights: Float64Array | undefined;
  private costs: Float64Array | undefined;
  private keyCount: number = 0;
  /** Two integers for each key. */
  private fingerprints: Int32Array = new Int32Array(FIRST_LENGTH);
  /** Open addressing, at most half full. A cell holds a key's number plus one. */
  private cells: Int32Array = new Int32Array(FIRST_LENGTH);

  /** Adds a request for `key`. Either every request has a weight or none has, and so for costs. */
  add(key: string, weight?: number, cost?: number): void {
    let low = key.length;
    let high = ~key.length;
    for (let i = 0; i < key.length; i++) {
      low = Math.imul(low ^ key.charCodeAt(i), 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high + low, 0x85ebca6b);
      high ^= high >>> 13;
    }
    if (this.length === this.requests.length) {
      this.requests = doubled(this.requests);
      this.weights &&= doubled(this.weights);
      this.costs &&= doubled(this.costs);
    }
    if (weight !== undefined)
      (this.weights ??= new Float64Array(FIRST_LENGTH))[this.length] = weight;
    if (cost !== undefined) (this.costs ??= new Float64Array(FIRST_LENGTH))[this.length] = cost;
    this.requests[this.length++] = this.numberOf(low, high);
  }

  /** The requests so far. */
  build(name: string): Trace {
    return {
      name,
      requests: this.requests.subarray(0, this.length),
      keyCount: this.keyCount,
      weights: this.weights?.subarray(0, this.length),
      costs: this.costs?.subarray(0, this.length),
    };
  }

  private numberOf(low: number, high: number): number {
    const cell = this.findCell(low, high);
    if (this.cells[cell] !== 0) return this.cells[cell] - 1;
    const number = this.keyCount++;
    this.cells[cell] = number + 1;
    this.fingerprints[number * 2] = low;
    this.fingerprints[number * 2 + 1] = high;
    if (this.keyCount * 2 === this.cells.length) this.grow();
    return number;
  }

  /** The cell that holds this fingerprint, or the empty one where it belongs. */
  private findCell(low: number, high: number): number {
    const { cells, fingerprints } = this;
    const mask = cells.length - 1;
    for (let cell = high & mask; ; cell = (cell + 1) & mask) {
      const at = (cells[cell] - 1) * 2;
      if (at < 0 || (fingerprints[at] === low && fingerprints[at + 1] === high)) return cell;
    }
  }

  private grow(): void {
    const fingerprints = (this.fingerprints = doubled(this.fingerprints));
    this.cells = new Int32Array(this.cells.length * 2);
    for (let number = 0; number < this.keyCount; number++) {
      const cell = this.findCell(fingerprints[number * 2], fingerprints[number * 2 + 1]);
      this.cells[cell] = number + 1;
    }
  }
}

function doubled<T extends Int32Array | Float64Array>(array: T): T {
  return grown(array, array.length * 2);
}
