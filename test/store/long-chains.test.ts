import { RecentDictionary } from 'hotset';
import { describe, expect, it } from 'vitest';
import { hashInteger } from '../../src/support/hash.js';
import { range, validated } from '../support/caches.js';
import { keysInOneBucket } from '../support/collisions.js';
import { longestChain } from '../support/validate.js';

const DIGITS = 7;
const padded = (n: number) => `${n}`.padStart(DIGITS, '0');

/** Teaches a cache to read every digit, and then searches with the hash that it has settled on. */
function collidingStrings(cache: RecentDictionary<unknown, number>): string[] {
  for (const n of [0, ...range(DIGITS).map((place) => 10 ** place)]) cache.set(padded(n), 0);
  cache.deleteWhere(() => true);
  const { sampler } = (cache as any).store.index;
  return keysInOneBucket(100, padded, (key) => hashInteger(sampler.sample(key)));
}

describe('a chain', () => {
  it.each<[string, (cache: RecentDictionary<unknown, number>) => unknown[]]>([
    ['integers', () => keysInOneBucket(100, (n) => n, hashInteger)],
    ['strings', collidingStrings],
  ])('stops at 16 %s, and the rest of them are found elsewhere', (_, collidingKeys) => {
    const cache = validated(new RecentDictionary<unknown, number>(200));
    const keys = collidingKeys(cache);
    keys.forEach((key, i) => cache.set(key, i));
    expect(longestChain(cache)).toBe(16);
    expect(keys.map((key) => cache.get(key))).toEqual(range(100));
  });
});
