import type { KeyKind } from './keys.js';

/** One contestant's turn at one case, which a process of its own carries out. */
export interface Job {
  measure: string;
  contestant: string;
  keys: KeyKind;
  capacity: number;
  /** A file of 32-bit ids, for the cases that replay a workload. */
  idsFile?: string;
}

export interface Outcome {
  /** The figure, in the case's unit. Lower is better. */
  value: number;
  /** Hits, or another count that shows whether contestants did the same work. */
  work: number;
}

export type Measure = (job: Job, ids: Int32Array) => Outcome | Promise<Outcome>;
