import { expect, it, vi } from 'vitest';
import { CacheCollection, PageCache, RecentDictionary, sieve } from '../../src/index.js';
import {
  describeWithTraces,
  hitRatio,
  loadTrace,
  roundsTo,
  traceCases,
} from '../support/traces.js';

type Request = (key: number) => boolean;

function requestsTo<K>(
  cache: { get(key: K): unknown; set(key: K, value: true): unknown },
  toKey: (n: number) => K,
): Request {
  return (n) => {
    const key = toKey(n);
    if (cache.get(key)) return true;
    cache.set(key, true);
    return false;
  };
}

const asInteger = (n: number) => n;
const asString = (n: number) => `k${n}`;
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;

function ratios(open: (capacity: number) => Request) {
  return traceCases().map(({ trace, capacity }) => hitRatio(loadTrace(trace), open(capacity)));
}

function expectColumn(column: 'lru' | 'sieve', open: (capacity: number) => Request) {
  const measured = ratios(open);
  const rows = traceCases().map((row, i) => ({ ...row, measured: measured[i] }));
  expect(rows).toHaveLength(20);
  expect(rows.filter((row) => !roundsTo(row.measured, row[column]))).toEqual([]);
}

/** Loads the library afresh, since it draws its hash seed as it loads. */
async function tinyLfuWithSeed(seed: number, toKey: (n: number) => unknown) {
  vi.resetModules();
  const random = vi.spyOn(Math, 'random').mockReturnValue(seed);
  const { RecentDictionary, tinyLfu } = await import('../../src/index.js');
  random.mockRestore();
  return (capacity: number) =>
    requestsTo(new RecentDictionary({ capacity, policy: tinyLfu }), toKey);
}

describeWithTraces('hit ratios on real traces', () => {
  it('RecentDictionary is exact LRU', () => {
    expectColumn('lru', (capacity) => requestsTo(new RecentDictionary(capacity), asInteger));
  });

  it('CacheCollection is exact LRU', () => {
    expectColumn('lru', (capacity) => requestsTo(new CacheCollection(capacity), asString));
  });

  it('PageCache is exact LRU', () => {
    expectColumn('lru', (capacity) => {
      const pages = new PageCache<number>(capacity);
      return (id) => pages.fetch(id) >= 0;
    });
  });

  it('sieve is exact SIEVE', () => {
    expectColumn('sieve', (capacity) =>
      requestsTo(new RecentDictionary({ capacity, policy: sieve }), asInteger),
    );
  });

  it('tinyLfu averages over 57.4 and stays near or above LRU, whatever the seed or keys', async () => {
    const means = [];
    for (const [seed, toKey] of [
      [0.1, asInteger],
      [0.7, asString],
    ] as const) {
      const measured = ratios(await tinyLfuWithSeed(seed, toKey));
      expect(traceCases().filter((row, i) => measured[i] < row.lru - 0.5)).toEqual([]);
      means.push(mean(measured));
    }
    expect(Math.min(...means)).toBeGreaterThan(57.4);
    expect(Math.max(...means) - Math.min(...means)).toBeLessThan(0.3);
  });

  it.each([25, 50, 128])('tinyLfu finds that only recency counts, at capacity %i', async (size) => {
    const keys = loadTrace('corda');
    const open = await tinyLfuWithSeed(0.4, asInteger);
    const ofLru = hitRatio(keys, requestsTo(new RecentDictionary(size), asInteger));
    expect(hitRatio(keys, open(size))).toBeGreaterThan(ofLru - 0.5);
  });

  it('tinyLfu follows a change from recency to a loop and back', async () => {
    const keys = ['corda', 'loop', 'corda'].flatMap((name, phase) =>
      Array.from(loadTrace(name), (key) => key + phase * 1_000_000),
    );
    const open = await tinyLfuWithSeed(0.4, asInteger);
    expect(hitRatio(keys, open(512))).toBeGreaterThan(43);
  });
});
