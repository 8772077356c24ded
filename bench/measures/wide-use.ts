import { CacheCollection, PageCache, TimedDictionary, TimedTaskDictionary } from 'hotset';
import { LRUCache } from 'lru-cache';
import { create, LIFETIME, type Cache } from '../contestants.js';
import { keysFor } from '../keys.js';

const CAPACITY = 500;
const WEIGHED = { maxWeight: CAPACITY, weigh: () => 1, onRemoved: () => {} };

/** The other forms of a library that a large program would also use. */
function relatives(contestant: string): Cache[] {
  if (contestant === 'hotset') {
    const pages = new PageCache(CAPACITY);
    return [
      ...['sieve', 'tinyLfu', 'timed'].map((form) => create(`hotset ${form}`, CAPACITY)),
      new CacheCollection(WEIGHED),
      new TimedDictionary({ maxSize: CAPACITY, expectedDuration: LIFETIME }),
      new TimedTaskDictionary({ maxSize: CAPACITY }),
      { get: (id) => pages.fetch(id), set: () => {} },
    ];
  }
  if (contestant !== 'lru-cache') return [];
  const { maxWeight: maxSize, weigh: sizeCalculation, onRemoved: dispose } = WEIGHED;
  return [create('lru-cache lazy', CAPACITY), new LRUCache({ maxSize, sizeCalculation, dispose })];
}

/** Runs a library's shared code with many caches and kinds of key, as a real program does. */
export function useWidely(contestant: string): void {
  const ids = Int32Array.from({ length: 20_000 }, (_, i) => (i % 3 ? i % 100 : i));
  for (const kind of ['integer', 'short', 'path', 'object'] as const) {
    const keys = keysFor(kind, ids);
    for (const cache of [create(contestant, CAPACITY), ...relatives(contestant)]) {
      for (const key of keys) if (cache.get(key) === undefined) cache.set(key, key);
    }
  }
}
