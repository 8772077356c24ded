import type { EvictionPolicy } from '../policy/policy.js';
import type { RemovalListener } from './notices.js';

/** For a store that the library makes for itself: with no prototype, from which others could come. */
export function bareOptions<K, V>(): CacheOptions<K, V> {
  return Object.create(null) as CacheOptions<K, V>;
}

/** The options that every keyed cache takes. */
export interface CacheOptions<K, V> {
  /** Chooses what leaves a full cache. Defaults to `lru`; in a timed dictionary, to `noEviction`. */
  policy?: EvictionPolicy | undefined;
  /** The most that all entries may weigh together: any finite number above 0. Needs `weigh`. */
  maxWeight?: number | undefined;
  /** An entry's weight, 0 or more, asked each time that it is set. Needs `maxWeight`. */
  weigh?: ((value: V, key: K) => number) | undefined;
  /**
   * What a miss of this entry costs, 0 or more, asked each time that it is set. `costAware` keeps
   * the costly ones; without this option, it goes by how long each took to create.
   */
  cost?: ((value: V, key: K) => number) | undefined;
  /** Called once for each stored value that leaves. It may call the cache. */
  onRemoved?: RemovalListener<K, V> | undefined;
}
