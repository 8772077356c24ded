import { RecentDictionary } from '../caches/recent-dictionary.js';
import type { CapacityEstimate } from '../helpers/advice.js';
import { costAware } from '../policy/cost-aware.js';
import { lru } from '../policy/lru.js';
import type { EvictionPolicy } from '../policy/policy.js';
import { sieve } from '../policy/sieve.js';
import { tinyLfu } from '../policy/tiny-lfu.js';
import { Belady } from './belady.js';
import type { Trace } from './trace.js';

const POLICIES = { lru, sieve, tinyLfu, costAware };

/** A column of a table, and a line of a plot. */
export type Column = keyof typeof POLICIES | 'optimal';

/** The result of one replay. */
export interface Estimate extends CapacityEstimate<Column> {
  /** The share of all costs that the hits saved, from 0 to 1, if the trace has costs. */
  costSaved?: number;
}

type Outcome = Pick<Estimate, 'hitRatio' | 'costSaved'>;

/** Replays a trace from a cold cache: at each capacity, under each policy from the simplest. */
export function simulate(
  trace: Trace,
  capacities: readonly number[],
  onProgress?: (run: number, runs: number) => void,
): Estimate[] {
  const columns: Column[] = ['lru', 'sieve', 'tinyLfu'];
  if (trace.weights || trace.costs) columns.push('costAware');
  // Under weights, Belady's rule is not the best, and finding the best is NP-hard.
  if (!trace.weights) columns.push('optimal');
  let belady: Belady | undefined;
  let run = 0;
  return capacities.flatMap((capacity) =>
    columns.map((policy) => {
      onProgress?.(++run, capacities.length * columns.length);
      if (policy !== 'optimal') {
        return { capacity, policy, ...replay(trace, POLICIES[policy], capacity) };
      }
      const hits = (belady ??= new Belady(trace)).hits(capacity);
      return { capacity, policy, hitRatio: hits / trace.requests.length };
    }),
  );
}

/** An entry's value is the number of the request that stored it, which gives its weight and cost. */
function replay(
  { requests, weights, costs }: Trace,
  policy: EvictionPolicy,
  limit: number,
): Outcome {
  const cache = new RecentDictionary<number, number>({
    policy,
    ...(weights ? { maxWeight: limit, weigh: (i: number) => weights[i] } : { capacity: limit }),
    ...(policy.usesCosts && { cost: (i: number) => costs?.[i] ?? 1 }),
  });
  let saved = 0;
  for (let i = 0; i < requests.length; i++) {
    if (cache.get(requests[i]) === undefined) cache.set(requests[i], i);
    else if (costs) saved += costs[i];
  }
  const hitRatio = cache.stats.hits / requests.length;
  if (!costs) return { hitRatio };
  return { hitRatio, costSaved: saved / costs.reduce((sum, cost) => sum + cost) || 0 };
}
