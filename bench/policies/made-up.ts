import { randomLcg } from 'd3-random';
import type { RecentDictionary } from '../../src/index.js';

/** How costs or weights are spread. It turns a number drawn evenly from [0, 1) into an amount. */
export type Spread = (draw: number) => number;

/** What the entries differ in. An amount that is left out is 1 for all. */
export interface Amounts {
  cost?: Spread;
  weight?: Spread;
}

/** The options of a cache of keys that are their own values. */
export interface Limits {
  capacity: number;
  maxWeight?: number;
  weigh?: (key: number) => number;
  cost: (key: number) => number;
}

/** Traces and capacities. Each trace is cut to `REQUESTS`. */
export const CASES: [string, number][] = [
  ['orm-busy', 625],
  ['orm-busy', 2500],
  ['web07', 300],
  ['web07', 3000],
  ['scarab', 2500],
  ['multi2', 600],
  ['sprite', 200],
  ['gli', 500],
  ['corda', 512],
  ['cpp', 100],
];
export const REQUESTS = 300_000;

const tiers: Spread = (draw) => (draw < 0.8 ? 1 : draw < 0.95 ? 10 : 100);
const doublings: Spread = (draw) => 2 ** Math.floor(draw * 10);

export const AMOUNTS: Record<string, Amounts> = {
  cost: { cost: tiers },
  weight: { weight: doublings },
  both: { cost: tiers, weight: doublings },
  'cost, by 20% at most': { cost: (draw) => 0.8 + 0.4 * draw },
};

/**
 * The percentage of the total cost that a cache saves, from cold. Each key's amounts are drawn with no
 * regard to its popularity. Under weights, the cache has room for `capacity` entries of the mean.
 */
export function costSaved(
  open: (limits: Limits) => Pick<RecentDictionary<number, number>, 'get' | 'set'>,
  keys: Int32Array,
  capacity: number,
  amounts: Amounts,
  seed: number,
): number {
  const random = randomLcg(seed);
  const length = keys.reduce((a, b) => Math.max(a, b)) + 1;
  const [costs, weights] = [amounts.cost, amounts.weight].map((spread) =>
    new Float64Array(length).map(() => spread?.(random()) ?? 1),
  );
  const cache = open({
    capacity,
    cost: (key) => costs[key],
    ...(amounts.weight && {
      capacity: length,
      maxWeight: capacity * meanOf(amounts.weight),
      weigh: (key) => weights[key],
    }),
  });
  let saved = 0;
  let total = 0;
  for (const key of keys) {
    total += costs[key];
    if (cache.get(key) === undefined) cache.set(key, key);
    else saved += costs[key];
  }
  return (100 * saved) / total;
}

function meanOf(spread: Spread): number {
  let sum = 0;
  for (let i = 0; i < 1000; i++) sum += spread((i + 0.5) / 1000);
  return sum / 1000;
}
