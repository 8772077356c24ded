const env: Record<string, string | undefined> =
  (globalThis as { process?: { env?: Record<string, string> } }).process?.env ?? {};

function readInteger(name: string, absent: number, min: number): number {
  const text = env[name];
  if (!text) return absent;
  const value = Number(text);
  if (Number.isInteger(value) && value >= min) return value;
  throw new Error(`${name} must be an integer, ${min} or more; got ${text}`);
}

/** Fixed, so that a failure repeats. `HOTSET_SEED` sets another. */
export const SEED = readInteger('HOTSET_SEED', 20_240_229, 0);
const MULTIPLIER = readInteger('HOTSET_RUNS', 1, 1);

/** The parameters for `fc.assert`. `HOTSET_RUNS=100` makes a hundred times as many runs. */
export function runs(count: number): { numRuns: number; seed: number } {
  return { numRuns: count * MULTIPLIER, seed: SEED };
}

/** The time to allow a test that uses `runs`, in ms. */
export const RUNS_TIMEOUT = Math.min(60_000 * MULTIPLIER, 2 ** 31 - 1);
