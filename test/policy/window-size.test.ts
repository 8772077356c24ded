import { describe, expect, it } from 'vitest';
import { WindowSize } from '../../src/policy/window-size.js';
import { range } from './driver.js';

/** How far one more near miss moves the window of a cache of `size`. */
function stepOf(window: WindowSize, pull: number, size: number) {
  window.share = 0.5;
  window.steer(pull, size);
  return window.share - 0.5;
}

function windowOf(share: number) {
  return Object.assign(new WindowSize(), { share });
}

describe('WindowSize', () => {
  it('starts at 0.5%, and at least one entry', () => {
    expect([10, 399, 400].map((size) => new WindowSize().mostOnAdd(size))).toEqual([1, 1, 2]);
  });

  it('widens in haste at first, and narrows by one entry', () => {
    expect(stepOf(new WindowSize(), 1, 1000)).toBeCloseTo(0.0125, 9);
    expect(stepOf(new WindowSize(), -1, 1000)).toBeCloseTo(-0.001, 9);
    expect(stepOf(new WindowSize(), -2, 1000)).toBeCloseTo(-0.002, 9);
  });

  it('loses some haste with each near miss the other way', () => {
    const window = new WindowSize();
    window.steer(-1, 1000);
    expect(stepOf(window, 1, 1000)).toBeCloseTo(0.0125 * 0.95125 ** 2, 9);
  });

  it('narrows in haste once all near misses say so', () => {
    const window = new WindowSize();
    for (let i = 0; i < 1000; i++) window.steer(-1, 1000);
    expect(window.share).toBe(0);
    expect(stepOf(window, -1, 1000)).toBeCloseTo(-0.0045, 9);
  });

  it('leaves 2% to the main part', () => {
    const window = new WindowSize();
    window.steer(1, 1);
    expect(window.share).toBe(0.98);
  });

  it('has no slack while each entry evicts one', () => {
    const window = windowOf(0.5);
    const limits = range(0, 3).flatMap(() => [window.leastOnEviction(100), window.mostOnAdd(100)]);
    expect(limits).toEqual([50, 50, 50, 50, 50, 50]);
  });

  it('has as much slack as a run of evictions, up to 15% of the cache', () => {
    const window = windowOf(0.5);
    const least = range(0, 20).map(() => window.leastOnEviction(100));
    expect(least).toEqual(range(0, 20).map((i) => Math.max(50 - i, 35)));
    expect(window.mostOnAdd(100)).toBe(79);
    // A shorter run leaves it as it was.
    expect(range(0, 3).map(() => window.leastOnEviction(100))).toEqual([36, 36, 36]);
  });

  it('loses its slack as entries are added', () => {
    const window = windowOf(0.5);
    for (let i = 0; i < 11; i++) window.leastOnEviction(100);
    const most = range(0, 1000).map(() => window.mostOnAdd(100));
    expect([most[0], most[99], most[999]]).toEqual([69, 64, 50]);
  });
});
