import type { KeyKind } from './keys.js';
import type { MeasureName } from './worker.js';

/** One row of the results. Its name starts with its group. */
export interface Case {
  name: string;
  measure: MeasureName;
  ours: string;
  /** The ratio is to the best of these. */
  peers: string[];
  /** Shown for scale only, since they promise less. */
  yardsticks?: string[];
  /** Those that do not evict in LRU order, so that their hits may differ. */
  otherHits?: string[];
  keys?: KeyKind;
  /** Given for a case that replays no workload. */
  capacity?: number;
  unit?: 'ns' | 'ms' | 'bytes' | 'MB';
}

const ANY_KEY = ['lru-cache', 'mnemonist LRUMap', 'toad-cache LruMap', 'lru.min'];
/** These keep their keys as property names, so they cannot take objects. */
const STRING_KEY = ['mnemonist LRUCache', 'toad-cache LruObject', 'tiny-lru'];
const ALL = [...ANY_KEY, ...STRING_KEY];
const KINDS: KeyKind[] = ['integer', 'built', 'short', 'uuid', 'path', 'file', 'object'];

function lruCase(name: string, measure: MeasureName, rest: Partial<Case> = {}): Case {
  return { name, measure, ours: 'hotset', peers: rest.keys === 'object' ? ANY_KEY : ALL, ...rest };
}

const TIMED = {
  ours: 'hotset timed',
  peers: ['lru-cache exact', 'ttlcache'],
  yardsticks: ['lru-cache lazy'],
};
const MILLION = { capacity: 1_000_000, unit: 'bytes' } as const;
const TOKENS = { capacity: 65_536 };

export const CASES: Case[] = [
  ...KINDS.map((keys) => lruCase(`keys/${keys}`, 'getOrSet', { keys })),

  { name: 'features/timed', measure: 'getOrSet', ...TIMED, otherHits: ['ttlcache'] },
  { name: 'features/timed-hits', measure: 'hitsOnly', ...TIMED },
  lruCase('features/awaited', 'awaitedLoad', { peers: ['lru-cache fetch', 'async-cache-dedupe'] }),
  ...['tinyLfu', 'sieve'].map((policy) =>
    lruCase(`features/${policy}`, 'getOrSet', {
      ours: `hotset ${policy}`,
      peers: ['lru-cache'],
      otherHits: [`hotset ${policy}`],
    }),
  ),

  lruCase('calls/hits', 'hitsOnly', { peers: ANY_KEY, yardsticks: ['Map'] }),
  lruCase('calls/hits-short', 'hitsOnly', { keys: 'short', yardsticks: ['Map'] }),
  lruCase('calls/misses', 'missesOnly', { peers: ANY_KEY }),
  lruCase('calls/getOrCreate', 'getOrCreate', { peers: [...ANY_KEY, 'lru-cache memo'] }),
  lruCase('calls/page-fetch', 'pageFetch', { peers: ANY_KEY }),

  ...(['integer', 'built', 'short', 'path', 'object'] as const).map((keys) =>
    lruCase(`mixed/${keys}`, 'afterWideUse', { keys }),
  ),

  ...[10, 1000, 100_000, 10_000_000].map((capacity) =>
    lruCase(`scale/${capacity}`, 'atCapacity', { peers: ANY_KEY, capacity }),
  ),
  lruCase('scale/pause', 'longestPause', { peers: ANY_KEY, capacity: 10_000_000, unit: 'ms' }),
  lruCase('scale/construct', 'construction', { capacity: 100 }),

  lruCase('memory/plain', 'memory', MILLION),
  // ttlcache needs minutes to evict this many entries.
  { name: 'memory/timed', measure: 'memory', ...TIMED, ...MILLION, peers: ['lru-cache exact'] },

  lruCase('interning/slice', 'interning', {
    ours: 'hotset cacheSlice',
    peers: ['slice and Map'],
    ...TOKENS,
  }),
  lruCase('interning/bytes', 'interning', {
    ours: 'hotset cacheBytes',
    peers: ['TextDecoder and Map'],
    ...TOKENS,
  }),
  lruCase('interning/memory', 'tokenMemory', {
    ours: 'hotset cacheSlice',
    peers: ['slice and Map', 'slice'],
    unit: 'MB',
    ...TOKENS,
  }),
];
