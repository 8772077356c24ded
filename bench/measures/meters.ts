import type { Outcome } from '../job.js';

const TIMED_PASSES = 2;

/** Runs `pass` once to warm up, then gives the ns an operation of the better timed pass. */
export async function time(
  operations: number,
  pass: () => number | Promise<number>,
): Promise<Outcome> {
  await pass();
  let best = Infinity;
  let work = 0;
  for (let i = 0; i < TIMED_PASSES; i++) {
    const start = performance.now();
    work += await pass();
    best = Math.min(best, performance.now() - start);
  }
  return { value: (best * 1e6) / operations, work };
}

/** The bytes in use on the heap and in array buffers, after full collections. */
export async function bytesInUse(): Promise<number> {
  for (let i = 0; i < 3; i++) {
    // Array buffers are freed on a later turn than the collection that finds them dead.
    await new Promise((resolve) => setTimeout(resolve, 20));
    (globalThis.gc as () => void)();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
