import { randomInt, randomLcg } from 'd3-random';
import { create, type Cache } from '../contestants.js';
import type { Measure } from '../job.js';
import { scatter } from '../keys.js';
import { bytesInUse, time } from './meters.js';
import { replay } from './replay.js';

const REQUESTS = 500_000;

function fill(cache: Cache, count: number): void {
  for (let id = 0; id < count; id++) cache.set(scatter(id), id);
}

/** A full cache, asked evenly for twice as many keys as it holds: half of the requests hit. */
export const atCapacity: Measure = async ({ contestant, capacity }) => {
  const cache = create(contestant, capacity);
  fill(cache, capacity);
  const nextId = randomInt.source(randomLcg(1))(capacity * 2);
  const passes = Array.from({ length: 4 }, () =>
    Array.from({ length: REQUESTS }, () => scatter(nextId())),
  );
  return time(REQUESTS, () => replay(cache, passes.pop() as number[]));
};

/** The longest single call in ms, the constructor included, on the way from nothing to full. */
export const longestPause: Measure = ({ contestant, capacity }) => {
  let before = performance.now();
  const cache = create(contestant, capacity);
  let longest = 0;
  for (let id = 0; id < capacity; id++) {
    cache.set(scatter(id), id);
    const now = performance.now();
    longest = Math.max(longest, now - before);
    before = now;
  }
  return { value: longest, work: cache.get(scatter(capacity - 1)) as number };
};

/** Makes a cache and stores three entries, as a program does that has a cache for each request. */
export const construction: Measure = ({ contestant, capacity }) => {
  const count = 20_000;
  return time(count, () => {
    let hits = 0;
    for (let i = 0; i < count; i++) {
      const cache = create(contestant, capacity);
      fill(cache, 3);
      if (cache.get(scatter(1)) === 1) hits++;
    }
    return hits;
  });
};

/** Bytes an entry, after three times the capacity in distinct keys. */
export const memory: Measure = async ({ contestant, capacity }) => {
  const before = await bytesInUse();
  const cache = create(contestant, capacity);
  fill(cache, capacity * 3);
  const value = ((await bytesInUse()) - before) / capacity;
  return { value, work: cache.get(scatter(capacity * 3 - 1)) as number };
};
