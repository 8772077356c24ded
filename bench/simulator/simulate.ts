import { type EvictionPolicy, lru, RecentDictionary, sieve, tinyLfu } from '../../src/index.js';
import { Belady } from './belady.js';
import type { Trace } from './trace.js';

/** The policies that a user can choose, the simplest first. */
export const POLICIES = ['lru', 'sieve', 'tinyLfu'] as const;
/** The columns of a table, and the lines of a plot. */
export const COLUMNS = [...POLICIES, 'optimal'] as const;

export type PolicyName = (typeof POLICIES)[number];
export type Column = (typeof COLUMNS)[number];
/** Hits per 100 requests, at one capacity. */
export type Row = Record<Column | 'capacity', number>;

const BY_NAME: Record<PolicyName, EvictionPolicy> = { lru, sieve, tinyLfu };

/** Nine steps of 1, 2, 5 span a factor of about 500, which shows the bend in most curves. */
const DEFAULT_STEPS = 9;
/** Keeps a default run within 1 GB. Larger capacities can be asked for. */
const MAX_DEFAULT_CAPACITY = 1_000_000;

/** Round capacities, up to the first that holds every key. */
export function defaultCapacities(keyCount: number): number[] {
  const capacities = [1];
  for (let step = 1; capacities[step - 1] < Math.min(keyCount, MAX_DEFAULT_CAPACITY); step++) {
    capacities.push([1, 2, 5][step % 3] * 10 ** Math.floor(step / 3));
  }
  return capacities.slice(-DEFAULT_STEPS);
}

/** Replays a trace from a cold cache, for each column at each capacity. */
export function simulate(
  trace: Trace,
  capacities: readonly number[],
  onProgress?: (run: number, runs: number) => void,
): Row[] {
  const belady = new Belady(trace);
  let run = 0;
  return capacities.map((capacity) => {
    const row = { capacity } as Row;
    for (const column of COLUMNS) {
      onProgress?.(++run, capacities.length * COLUMNS.length);
      const hits =
        column === 'optimal' ? belady.hits(capacity) : replay(trace, BY_NAME[column], capacity);
      row[column] = (100 * hits) / trace.requests.length;
    }
    return row;
  });
}

function replay({ requests }: Trace, policy: EvictionPolicy, capacity: number): number {
  const cache = new RecentDictionary<number, true>({ capacity, policy });
  for (let i = 0; i < requests.length; i++) {
    if (!cache.get(requests[i])) cache.set(requests[i], true);
  }
  return cache.stats.hits;
}
