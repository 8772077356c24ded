import type { EvictionPolicy } from '../policy/policy.js';
import { checkCallback, checkFunction, refuse, refuseNumber } from '../support/checks.js';
import { Notices, type RemovalListener } from './notices.js';
import { Store } from './store.js';
import { Weights } from './weights.js';

/** The options that every keyed cache takes. */
export interface CacheOptions<K, V> {
  /** Chooses what leaves a full cache. Defaults to `lru`; in a timed dictionary, to `noEviction`. */
  policy?: EvictionPolicy | undefined;
  /** The most that all entries may weigh together: any finite number above 0. Needs `weigh`. */
  maxWeight?: number | undefined;
  /** An entry's weight, 0 or more, asked each time that it is set. Needs `maxWeight`. */
  weigh?: ((value: V, key: K) => number) | undefined;
  /** Called once for each stored value that leaves. It may call the cache. */
  onRemoved?: RemovalListener<K, V> | undefined;
}

/** Checks the shared options, and makes the store that they describe. */
export function createStore<K, V>(
  capacity: number,
  defaultPolicy: EvictionPolicy,
  { policy = defaultPolicy, maxWeight, weigh, onRemoved }: CacheOptions<K, V>,
): Store<K, V> {
  if (typeof policy?.create !== 'function') refuse('policy', 'a policy, such as lru', policy);
  let weights: Weights<K, V> | undefined;
  if (maxWeight !== undefined || weigh !== undefined) {
    if (!Number.isFinite(maxWeight) || (maxWeight as number) <= 0) {
      refuseNumber('maxWeight', 'a finite number above 0, to go with weigh', maxWeight);
    }
    checkFunction('weigh, which maxWeight needs,', weigh);
    weights = new Weights(maxWeight as number, weigh as (value: V, key: K) => number);
  }
  const notices = checkCallback('onRemoved', onRemoved) && new Notices(onRemoved);
  return new Store(capacity, policy, weights, notices);
}
