import { RecentDictionary } from 'hotset';
import { describe, expect, it } from 'vitest';
import { StringSampler } from '../../src/store/string-sampler.js';
import { longestChain, validate } from '../support/validate.js';

/** Strings of one length that differ from each other in one place each. */
const marked = (count: number) =>
  Array.from({ length: count }, (_, i) => 'x'.repeat(i) + 'y' + 'x'.repeat(count - i - 1));

const keysInMap = (cache: object): number => (cache as any).store.index.others.map.size;

describe('StringSampler', () => {
  it('knows a string by its length alone at first', () => {
    const sampler = new StringSampler();
    expect(sampler.sample('abc')).toBe(sampler.sample('xyz'));
    expect(sampler.sample('abc')).not.toBe(sampler.sample('abcd'));
  });

  it('learns the last place where two keys differ, and no other', () => {
    const sampler = new StringSampler();
    expect(sampler.learn('a1-b1.png', 'a2-b2.png')).toBe(true);
    expect(sampler.sample('a1-b1.png')).not.toBe(sampler.sample('a1-b2.png'));
    expect(sampler.sample('a1-b1.png')).toBe(sampler.sample('zzzz1zzzz'));
  });

  it('reads the first character of a key that is too short for a place', () => {
    const sampler = new StringSampler();
    sampler.learn('1-tail', '2-tail');
    expect(sampler.sample('ab')).toBe(sampler.sample('az'));
    expect(sampler.sample('ab')).not.toBe(sampler.sample('zb'));
    expect(sampler.sample('')).toBe(0);
  });

  it.each([
    [31, 0],
    [32, 1],
    [320, 10],
    [100_000, 128],
  ])('after %i lookups puts up with %i clashes', (lookups, expected) => {
    const sampler = new StringSampler();
    for (let i = 0; i < lookups; i++) sampler.sample('a');
    let clashes = 0;
    while (clashes < 1000 && !sampler.learn('a', 'b')) clashes++;
    expect(clashes).toBe(expected);
  });

  it('owes nothing once it has learned', () => {
    const sampler = new StringSampler();
    sampler.learn('a', 'b');
    for (let i = 0; i < 32; i++) sampler.sample('a');
    expect(sampler.learn('aa', 'ba')).toBe(false);
  });

  it('gives up past sixteen places', () => {
    const sampler = new StringSampler();
    for (const key of marked(17)) {
      expect(sampler.isUseful).toBe(true);
      sampler.learn(key, 'x'.repeat(17));
    }
    expect(sampler.isUseful).toBe(false);
  });
});

describe('a cache of strings', () => {
  it.each([
    ['at the end', (i: number) => `user:${i}`],
    ['at the start', (i: number) => `${i}:${'x'.repeat(200)}`],
    ['in the middle', (i: number) => `/srv/public/assets/${i}/thumbnail.png`],
  ])('keeps keys that differ %s in short chains of its own', (_, keyOf) => {
    const cache = new RecentDictionary<string, number>(5000);
    for (let i = 0; i < 5000; i++) cache.set(keyOf(i), i);
    for (let i = 0; i < 5000; i++) expect(cache.get(keyOf(i))).toBe(i);
    expect(keysInMap(cache)).toBe(0);
    expect(longestChain(cache)).toBeLessThan(12);
    validate(cache);
  });

  it('moves keys that differ everywhere to a Map, losing neither entries nor order', () => {
    const keys = [7, undefined, {}, '', ...marked(200)];
    const cache = new RecentDictionary<unknown, number>(1000);
    keys.forEach((key, i) => {
      cache.set(key, i);
      validate(cache);
    });
    expect([...cache]).toEqual(keys.map((key, i) => [key, i]).reverse());
    expect(keysInMap(cache)).toBe(keys.length - 1);
  });

  it('tells apart two strings, and an integer, that share a hash', () => {
    const cache = new RecentDictionary<unknown, string>(10);
    cache.set(2 << 16, 'integer');
    cache.set('aa', 'first');
    // Earns the credit that lets the next clash pass without learning.
    for (let i = 0; i < 1000; i++) cache.get('aa');
    cache.set('bb', 'second');
    expect(longestChain(cache)).toBe(3);
    expect([2 << 16, 'aa', 'bb', 'cc'].map((key) => cache.get(key))).toEqual([
      'integer',
      'first',
      'second',
      undefined,
    ]);
  });
});
