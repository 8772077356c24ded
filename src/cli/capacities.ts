import type { Trace } from './trace.js';

/** Nine steps of 1, 2, 5 span a factor of about 500, which shows the bend in most curves. */
const STEPS = 9;
/** Keeps a default run within 1 GB. Larger capacities can be asked for. */
const MAX_ENTRIES = 1_000_000;

/** Round limits, from room for one entry up to the first that holds every key. */
export function defaultCapacities(trace: Trace): number[] {
  const entryWeight = meanWeight(trace) || 1;
  const enough = Math.min(trace.keyCount, MAX_ENTRIES) * entryWeight;
  const capacities: number[] = [];
  for (let power = Math.floor(Math.log10(entryWeight)); ; power++) {
    for (const digit of [1, 2, 5]) {
      // Multiplying would make 5e-5 into 0.000049999999999999996.
      const capacity = Math.min(Number(`${digit}e${power}`), Number.MAX_VALUE);
      if (capacity >= entryWeight) capacities.push(capacity);
      if (capacity >= Math.min(enough, Number.MAX_VALUE)) return capacities.slice(-STEPS);
    }
  }
}

/** The mean of the keys' weights, each taken at its first request. */
function meanWeight({ requests, weights, keyCount }: Trace): number {
  if (!weights) return 1;
  let total = 0;
  for (let i = 0, seen = 0; seen < keyCount; i++) {
    if (requests[i] !== seen) continue;
    total += weights[i];
    seen++;
  }
  return Math.min(total, Number.MAX_VALUE) / keyCount;
}
