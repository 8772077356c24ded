export type { BoundedCacheOptions } from './caches/bounded-cache.js';
export type { ICacheBase } from './caches/cache-base.js';
export { CacheCollection } from './caches/cache-collection.js';
export type { KeyedCache } from './caches/keyed-cache.js';
export { PageCache, type PageCacheOptions } from './caches/page-cache.js';
export { RecentDictionary } from './caches/recent-dictionary.js';
export {
  intern,
  SimpleCache,
  type Comparer,
  type SimpleCacheOptions,
} from './caches/simple-cache.js';
export type { Snapshot, SnapshotEntry } from './engines/snapshot.js';
export type { LoadOptions, TimedTaskDictionaryOptions } from './engines/task-options.js';
export { TimedDictionary } from './caches/timed-dictionary.js';
export type { EntryOptions, TimedDictionaryOptions } from './engines/timed-options.js';
export { TimedTaskDictionary } from './caches/timed-task-dictionary.js';
export type { BatchLoader, Loader } from './engines/task-engine.js';
export { coarseClock } from './expiry/coarse-clock.js';
export type { ExpiryOptions, ExtendTime } from './expiry/options.js';
export type { CapacityEstimate } from './helpers/advice.js';
export { CapacityAdvisor } from './helpers/capacity-advisor.js';
export type { CapacityReport } from './helpers/simulations.js';
export { asMap, type MapView } from './helpers/as-map.js';
export { batched, type BatchedOptions } from './helpers/batched.js';
export type { Memoized, MemoizeOptions } from './helpers/memoize-types.js';
export { memoize } from './helpers/memoize.js';
export type { LoadContext } from './loading/abort.js';
export { costAware } from './policy/cost-aware.js';
export type { TimedTaskDictionaryStats } from './loading/stats.js';
export { lru } from './policy/lru.js';
export { noEviction } from './policy/no-eviction.js';
export type { EvictionPolicy, Evictor } from './policy/policy.js';
export { sieve } from './policy/sieve.js';
export { tinyLfu } from './policy/tiny-lfu.js';
export type { RemovalListener, RemovalReason } from './store/notices.js';
export type { CacheOptions } from './store/options.js';
export type { CacheStats, KeyedCacheStats } from './store/stats.js';
export { DuplicateKeyError, KeyNotFoundError, LoadTimeoutError } from './support/errors.js';
