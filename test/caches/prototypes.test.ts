import { PageCache, RecentDictionary, SimpleCache } from 'hotset';
import { describe, expect, it } from 'vitest';
import { KINDS } from '../support/caches.js';

/** Runs `action` with one more member on a built-in prototype. */
function polluted<T>(prototype: any, name: string | number, value: unknown, action: () => T): T {
  prototype[name] = value;
  try {
    return action();
  } finally {
    Reflect.deleteProperty(prototype, name);
    if (Array.isArray(prototype)) prototype.length = 0;
  }
}

const NAMES =
  'helper capacity maxSize policy maxWeight weigh cost onRemoved expiresAt usesHashes usesCosts spill';
const POLLUTIONS: [object, string | number][] = [
  ...NAMES.split(' ').map((name): [object, string] => [Object.prototype, name]),
  ...[0, 1, 2, 3, 16, 17].map((index): [object, number] => [Array.prototype, index]),
];

describe.each(POLLUTIONS)('with %o given a member %s', (prototype, name) => {
  const run = <T>(action: () => T) => polluted(prototype, name, () => 'polluted', action);

  it.each(KINDS)('$name works', ({ construct }) => {
    const found = run(() => {
      const cache = construct({});
      cache.restore({ version: 1, entries: [{ key: 'a', value: 1 }] });
      cache.set(cache, 2);
      return [cache.get('a'), cache.get('b'), cache.get({}), cache.get(cache), cache.size];
    });
    expect(found).toEqual([1, undefined, undefined, 2, 2]);
  });

  it('the other ways to construct work', () => {
    const found = run(() => {
      const pages = new PageCache(20);
      return [
        new RecentDictionary(3).capacity,
        new SimpleCache().cache('a'),
        pages.fetch(7),
        pages.getId(1),
        pages.getId(16),
      ];
    });
    expect(found).toEqual([3, 'a', -1, undefined, undefined]);
  });
});

describe('options', () => {
  it('may be inherited from an object of the user', () => {
    expect(new RecentDictionary(Object.create({ capacity: 7 })).capacity).toBe(7);
    expect(() => new RecentDictionary(Object.create({ max: 7 }))).toThrow('got "max"');
  });

  it('keep their own value for a name that Object.prototype has too', () => {
    const make = () => new RecentDictionary({ capacity: 7 }).capacity;
    expect(polluted(Object.prototype, 'capacity', 1, make)).toBe(7);
    expect(() => new RecentDictionary({ toString: 7 } as any)).toThrow('got "toString"');
  });
});
