import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sieve } from '../../src/index.js';
import { Driver } from './driver.js';

function filled(capacity: number, ...keys: number[]) {
  const cache = new Driver(sieve, capacity);
  cache.request(...keys);
  return cache;
}

describe('sieve', () => {
  it('evicts unused entries in order of arrival', () => {
    expect(filled(3, 1, 2, 3).request(4, 5, 6, 7)).toEqual([1, 2, 3, 4]);
  });

  it('leaves a visited entry behind the hand, where newcomers go before it', () => {
    expect(filled(3, 1, 2, 3, 1).request(4, 5, 6, 7)).toEqual([2, 3, 4, 5]);
  });

  it('spares a visited entry for one lap only', () => {
    const cache = filled(3, 1, 2, 3, 1, 2);
    expect(cache.request(4, 5, 6)).toEqual([3, 1, 2]);
  });

  it('evicts the entry at the hand when all were visited', () => {
    expect(filled(3, 1, 2, 3, 3, 2, 1).request(4)).toEqual([1]);
  });

  it('moves the hand on when its entry is removed, and not when another is', () => {
    const cache = filled(5, 1, 2, 3, 4, 5, 1, 6);
    cache.remove(5);
    expect(cache.ranking).toEqual([3, 4, 6, 1]);
    cache.remove(3);
    expect(cache.ranking).toEqual([4, 6, 1]);
  });

  it('does not pass a mark on to the next entry in a slot', () => {
    const cache = filled(2, 1, 1);
    cache.remove(1);
    expect(cache.request(1, 2, 3)).toEqual([1]);
  });

  it('keeps marks as it grows', () => {
    const cache = filled(2, 1, 2, 1);
    cache.evictor.grow(2000);
    expect(cache.request(3)).toEqual([2]);
  });

  it('finds the one unpinned entry wherever it and the hand are, though it was visited', () => {
    for (const first of [[], [1, 5]]) {
      for (const free of [1, 3, 4]) {
        const cache = filled(4, 1, 2, 3, 4, ...first, 1, 3, 4);
        expect(cache.evict((slot) => slot !== free)).toBe(free);
      }
    }
  });

  it('has no victim when empty, or when all are pinned', () => {
    expect(filled(2).evict()).toBe(0);
    expect(filled(2, 1, 2, 1).evict(() => true)).toBe(0);
  });

  it('ranks entries in the order that it would evict them', () => {
    const keys = fc.array(fc.integer({ min: 1, max: 9 }), { maxLength: 60, size: 'max' });
    const property = fc.property(fc.integer({ min: 1, max: 6 }), keys, (capacity, requests) => {
      const cache = filled(capacity, ...requests);
      const { ranking } = cache;
      expect(ranking).toHaveLength(cache.held.size);
      expect(filled(capacity, ...ranking).ranking).toEqual(ranking);
      expect(ranking.map(() => cache.evict())).toEqual(ranking);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
