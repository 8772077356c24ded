import { describe, expect, it, vi } from 'vitest';
import { advise } from '../../bench/simulator/advice.js';
import { readOptions } from '../../bench/simulator/options.js';
import { Progress } from '../../bench/simulator/progress.js';
import { defaultCapacities } from '../../bench/simulator/simulate.js';
import { madeUpWorkloads } from '../../bench/simulator/workloads.js';

const row = (capacity: number, lru: number, sieve: number, tinyLfu: number) => ({
  capacity,
  lru,
  sieve,
  tinyLfu,
  optimal: 100,
});

describe('advice', () => {
  it('takes the least capacity that has 90% of the best ratio', () => {
    const rows = [row(10, 40, 50, 71), row(20, 60, 65, 73), row(50, 80, 80, 80)];
    expect(advise(rows)).toContain('Choose tinyLfu with capacity 20: 73.0% hits, against 60.0%');
  });

  it('prefers a simpler policy that is nearly as good', () => {
    expect(advise([row(10, 50, 50.2, 50.4)])).toContain('Choose lru with capacity 10: 50.0% hits.');
    expect(advise([row(10, 50, 55, 55.4)])).toContain('Choose sieve');
  });

  it('chooses nothing when nothing hits', () => {
    expect(advise([row(10, 0, 0, 0)])).toContain('No policy had a hit');
  });
});

describe('capacities', () => {
  it('run up to the first that holds every key, or to a million', () => {
    expect(defaultCapacities(1)).toEqual([1]);
    expect(defaultCapacities(21)).toEqual([1, 2, 5, 10, 20, 50]);
    expect(defaultCapacities(1e7)).toEqual([2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6]);
  });

  it('can be given in any order', () => {
    expect(readOptions(['--capacities', '100, 20,100'], '.').capacities).toEqual([20, 100]);
  });

  it.each(['0', '1.5', 'many', '', '1,000', '16777217'])('cannot be "%s"', (text) => {
    expect(() => readOptions(['--capacities', text], '.')).toThrow('takes whole numbers from 1');
  });
});

it('made-up workloads are the same each time', () => {
  const contents = () => madeUpWorkloads().map(({ requests }) => Buffer.from(requests.buffer));
  const [first, second] = [contents(), contents()];
  expect(first.map((bytes, i) => bytes.equals(second[i]))).toEqual([true, true, true, true, true]);
});

it.each([
  [true, 200, ['\r\x1b[Klate', '\r\x1b[K']],
  [false, 5000, ['late\n']],
])('progress waits before it shows (terminal: %s)', (isTTY, wait, expected) => {
  vi.useFakeTimers();
  const written: string[] = [];
  const progress = new Progress({ isTTY, write: (text) => written.push(text) });
  progress.show('early');
  vi.advanceTimersByTime(wait);
  progress.show('late');
  progress.show('too soon after');
  progress.clear();
  vi.useRealTimers();
  expect(written).toEqual(expected);
});
