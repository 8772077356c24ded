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
  /** The seconds after which a process is stopped, since some peers turn quadratic. */
  timeLimit: number;
  unit?: 'ns' | 'ms' | 'bytes' | 'MB';
}

const ANY_KEY = ['lru-cache', 'mnemonist LRUMap', 'toad-cache LruMap', 'lru.min'];
/** These keep their keys as property names, so they cannot take objects. */
const STRING_KEY = ['mnemonist LRUCache', 'toad-cache LruObject', 'tiny-lru'];
const ALL = [...ANY_KEY, ...STRING_KEY];
const KINDS: KeyKind[] = ['integer', 'built', 'short', 'uuid', 'path', 'file', 'object'];

/** Unless `rest` says otherwise: RecentDictionary against every peer, with integer keys. */
function define(name: string, measure: MeasureName, rest: Partial<Case> = {}): Case {
  const peers = rest.keys === 'object' ? ANY_KEY : ALL;
  return { name, measure, ours: 'hotset', peers, timeLimit: rest.capacity ? 60 : 8, ...rest };
}

const TIMED = {
  ours: 'hotset timed',
  peers: ['lru-cache exact', 'ttlcache'],
  yardsticks: ['lru-cache lazy'],
};
// ttlcache needs minutes to evict this many entries.
const TIMED_MILLION = { ...TIMED, peers: ['lru-cache exact'], capacity: 1_000_000 };
const SLICES = { ours: 'hotset cacheSlice', peers: ['slice and Map'], capacity: 65_536 };

export const CASES: Case[] = [
  ...KINDS.map((keys) => define(`keys/${keys}`, 'getOrSet', { keys })),

  define('features/timed', 'getOrSet', { ...TIMED, otherHits: ['ttlcache'] }),
  define('features/awaited', 'awaitedLoad', {
    peers: ['lru-cache fetch', 'async-cache-dedupe'],
    timeLimit: 30,
  }),
  ...['tinyLfu', 'sieve'].map((policy) =>
    define(`features/${policy}`, 'getOrSet', {
      ours: `hotset ${policy}`,
      peers: ['lru-cache'],
      otherHits: [`hotset ${policy}`],
    }),
  ),

  // With integers, the peers that keep property names are far behind in `keys/integer`.
  define('calls/hits', 'hitsOnly', { peers: ANY_KEY, yardsticks: ['Map'] }),
  define('calls/hits-short', 'hitsOnly', { keys: 'short', yardsticks: ['Map'] }),
  define('calls/misses', 'missesOnly', { peers: ANY_KEY }),
  define('calls/getOrCreate', 'getOrCreate', { peers: [...ANY_KEY, 'lru-cache memo'] }),
  define('calls/page-fetch', 'pageFetch', { peers: ANY_KEY }),

  define('mixed/integer', 'afterWideUse', { peers: ANY_KEY }),
  define('mixed/short', 'afterWideUse', { keys: 'short' }),
  define('mixed/object', 'afterWideUse', { keys: 'object' }),

  ...[10, 1000, 100_000, 10_000_000].map((capacity) =>
    define(`scale/${capacity}`, 'atCapacity', { peers: ANY_KEY, capacity }),
  ),
  define('scale/pause', 'longestPause', { peers: ANY_KEY, capacity: 10_000_000, unit: 'ms' }),
  define('scale/sweep', 'longestSweep', { ...TIMED_MILLION, yardsticks: [], unit: 'ms' }),
  define('scale/construct', 'construction', { capacity: 100 }),
  define('scale/construct-fill', 'constructionWithTen', { capacity: 100 }),

  define('memory/plain', 'memory', { capacity: 1_000_000, unit: 'bytes' }),
  define('memory/timed', 'memory', { ...TIMED_MILLION, unit: 'bytes' }),

  define('interning/slice', 'interning', SLICES),
  define('interning/bytes', 'interning', {
    ...SLICES,
    ours: 'hotset cacheBytes',
    peers: ['TextDecoder and Map'],
  }),
  define('interning/memory', 'tokenMemory', {
    ...SLICES,
    peers: ['slice and Map', 'slice'],
    unit: 'MB',
  }),
];
