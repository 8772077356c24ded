import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lru, RecentDictionary, tinyLfu } from '../../src/index.js';
import { Driver, range } from './driver.js';
import { TinyLfuModel } from './tiny-lfu-model.js';

/** A full cache of the keys from 1 to `capacity`, each requested once. */
function filled(capacity: number) {
  const cache = new Driver(tinyLfu, capacity, capacity + 1000);
  cache.request(...range(1, capacity + 1));
  return cache;
}

/** The three lists, once they are found to agree with the counts and with each slot's segment. */
function segmentsOf({ evictor, held }: Driver) {
  const { lists, counts, segments, size } = evictor as any;
  const all: number[][] = [0, -1, -2].map((list) => [...lists.slots(list)]);
  expect({
    counts: [...counts],
    size,
    misfiled: all.flatMap((slots, segment) => slots.filter((slot) => segments[slot] !== segment)),
  }).toEqual({ counts: all.map((slots) => slots.length), size: held.size, misfiled: [] });
  return { window: all[0], probation: all[1], protected: all[2] };
}

const shareOf = (cache: Driver): number => (cache.evictor as any).windowShare;

describe('tinyLfu', () => {
  it('starts with a window of 1%, and at least one entry', () => {
    expect(segmentsOf(filled(300)).window).toEqual([298, 299, 300]);
    expect(segmentsOf(filled(3))).toEqual({ window: [3], probation: [1, 2], protected: [] });
  });

  it('protects an entry used on probation, up to 80% of the main part', () => {
    const cache = filled(6);
    cache.request(1, 2, 3, 4, 1);
    expect(segmentsOf(cache)).toEqual({ window: [6], probation: [5], protected: [2, 3, 4, 1] });
    cache.request(5);
    expect(cache.ranking).toEqual([2, 3, 4, 1, 5, 6]);
    expect(segmentsOf(cache).probation).toEqual([2]);
  });

  it('lets a scan pass through the window alone', () => {
    expect(filled(10).request(...range(11, 31))).toEqual(range(10, 30));
  });

  it('admits a candidate that leads the victim by two, and not by one', () => {
    const evictedAfter = (returns: number) => {
      const cache = filled(5);
      for (let i = 0; i < returns; i++) {
        cache.remove(5);
        cache.request(5);
      }
      return cache.request(6);
    };
    expect([0, 1, 2].map(evictedAfter)).toEqual([[5], [5], [1]]);
  });

  it('does not count a burst of uses in the window', () => {
    expect(filled(5).request(5, 5, 5, 5, 6)).toEqual([5]);
  });

  it('protects a refused key that returns while the victim lies unused', () => {
    const cache = filled(5);
    cache.request(6, 7, 5);
    expect(segmentsOf(cache).protected).toEqual([5]);
    expect(cache.request(8)).toEqual([1]);
  });

  it('does not if the victim was used meanwhile, as in a loop', () => {
    const cache = filled(5);
    cache.request(6, 1, 2, 3, 4, 5);
    expect(segmentsOf(cache).window).toEqual([5]);
  });

  it.each([
    [100, 16],
    [400, 20],
  ])('at capacity %i, widens the window by three for one of the last %i refused', (size, last) => {
    const shareAfter = (laterRefusals: number) => {
      const cache = filled(size);
      // The returning key's own request makes one more refusal.
      const [first] = cache.request(...range(size + 1, size + 1 + laterRefusals));
      cache.request(first);
      return shareOf(cache);
    };
    expect(shareAfter(last - 1)).toBeCloseTo(0.01 + 3 / size, 9);
    expect(shareAfter(last)).toBe(0.01);
  });

  it('widens the window of a large cache by 0.2%', () => {
    const cache = filled(5000);
    const [refused] = cache.request(5001);
    cache.request(refused);
    expect(shareOf(cache)).toBeCloseTo(0.012, 9);
  });

  it('narrows the window by three for a victim just evicted, but not below nothing', () => {
    const cache = filled(500);
    for (const share of [0.004, 0]) {
      const { window } = segmentsOf(cache);
      cache.request(cache.evict((slot) => window.includes(slot)));
      expect(shareOf(cache)).toBeCloseTo(share, 9);
    }
  });

  it('never gives the window more than 95%', () => {
    const cache = filled(3);
    cache.request(cache.evict());
    expect(shareOf(cache)).toBe(0.95);
  });

  it('finds the one unpinned entry in any segment, and none if all are pinned', () => {
    for (const free of [0, 1, 2, 3, 4]) {
      const cache = filled(4);
      cache.request(1);
      expect(cache.evict((slot) => slot !== free)).toBe(free);
    }
  });

  it('keeps its segments and counts as it grows', () => {
    const cache = filled(5);
    cache.request(1, 2, 6);
    const before = segmentsOf(cache);
    cache.evictor.grow(5000);
    expect(segmentsOf(cache)).toEqual(before);
    expect(cache.request(7)).toEqual([6]);
  });

  it('follows its model through random requests, removals and pins', () => {
    const step = fc.record({
      action: fc.nat(19),
      // The product makes low keys popular.
      pick: fc.tuple(fc.nat(99), fc.nat(99)).map(([a, b]) => (a * b) / 10_000),
      pinEvery: fc.constantFrom(1, 2, 3, 1000, 1001, 1002),
    });
    const steps = fc.noBias(fc.array(step, { minLength: 400, maxLength: 400 }));
    const property = fc.property(fc.constantFrom(1, 2, 3, 7, 20, 40), steps, (capacity, list) => {
      const keyCount = capacity * 3 + 2;
      const cache = new Driver(tinyLfu, capacity, keyCount + 1);
      const model = new TinyLfuModel(keyCount);
      for (const { action, pick, pinEvery } of list) {
        const key = 1 + Math.floor(pick * keyCount);
        const isPinned = (slot: number) => slot % pinEvery === 0;
        if (action === 0) {
          cache.remove(key);
          model.remove(key);
        } else if (cache.held.has(key)) {
          cache.request(key);
          model.use(key);
        } else {
          const evictions = Number(cache.held.size === capacity) + Number(action === 1);
          for (let i = 0; i < evictions; i++) {
            expect(cache.evict(isPinned)).toBe(model.evict(isPinned));
          }
          if (cache.held.size === capacity) continue;
          cache.request(key);
          model.add(key);
        }
        const { window, probation, protected: kept } = model;
        expect(segmentsOf(cache)).toEqual({ window, probation, protected: kept });
        expect(shareOf(cache)).toBe(model.share);
      }
      const copy = new Driver(tinyLfu, capacity);
      copy.request(...cache.ranking);
      expect(copy.ranking).toEqual(cache.ranking);
    });
    fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
  });

  it.each([
    ['integers', (n: number) => n],
    ['long strings', (n: number) => `https://example.com/a/rather/long/path/${n}`],
    ['objects', (n: number) => ({ n })],
    ['fractions', (n: number) => n + 0.5],
  ])('takes over a new loop of %s, in which lru never hits', (_, makeKey) => {
    const hitRatio = (policy: typeof lru) => {
      const cache = new RecentDictionary<unknown, true>({ capacity: 200, policy });
      for (const keys of [range(0, 300), range(300, 600)].map((ns) => ns.map((n) => makeKey(n)))) {
        cache.resetStats();
        for (let lap = 0; lap < 40; lap++)
          for (const key of keys) cache.getOrCreate(key, () => true);
      }
      return cache.stats.hitRatio;
    };
    expect(hitRatio(lru)).toBe(0);
    expect(hitRatio(tinyLfu)).toBeGreaterThan(0.4);
  });
});
