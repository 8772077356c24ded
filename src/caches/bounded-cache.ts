import { lru } from '../policy/lru.js';
import { createStore, type CacheOptions } from '../store/options.js';
import { checkLimit, MAX_LIMIT, readOptions } from '../support/checks.js';
import { KeyedCache } from './keyed-cache.js';

/** The options of `RecentDictionary` and `CacheCollection`. */
export interface BoundedCacheOptions<K, V> extends CacheOptions<K, V> {
  /** The most entries held: an integer from 1 to 2^24. With only `maxWeight` given, it is 2^24. */
  capacity?: number | undefined;
}

const OPTION_NAMES = ['capacity', 'policy', 'maxWeight', 'weigh', 'onRemoved'];

/** A keyed cache whose entries leave for lack of room, never for age. */
export abstract class BoundedCache<K, V> extends KeyedCache<K, V> {
  /** @internal */
  protected constructor(argument: number | BoundedCacheOptions<K, V>, defaultCapacity: number) {
    const options = readOptions(argument, OPTION_NAMES);
    const { maxWeight, capacity = maxWeight === undefined ? defaultCapacity : MAX_LIMIT } = options;
    super(createStore(checkLimit('capacity', capacity), lru, options));
  }

  /** The most entries held. Lowering it evicts at once; under `lru`, oldest first. */
  get capacity(): number {
    return this.store.capacity;
  }

  set capacity(capacity: number) {
    this.store.resize(checkLimit('capacity', capacity));
    this.notify();
  }

  /**
   * The value for `key`; on a miss, stores and returns `create(key)`. If that throws, nothing is
   * stored. A promise is cached as it is, so callers share it, and is dropped if it rejects.
   */
  getOrCreate(key: K, create: (key: K) => V): V {
    return this.readThrough(key, create);
  }
}
