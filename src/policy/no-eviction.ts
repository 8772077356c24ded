import { NO_SLOT } from '../support/slots.js';
import { LruEvictor } from './lru.js';
import type { EvictionPolicy } from './policy.js';

/** Keeps the order of use, for loops and snapshots, but never names a victim. */
class RefusingEvictor extends LruEvictor {
  override victim(): number {
    return NO_SLOT;
  }
}

/** Evicts nothing: a full cache refuses new keys until an entry is deleted or expires. */
export const noEviction: EvictionPolicy = {
  isRebuildable: true,
  create: () => new RefusingEvictor(),
};
