/**
 * A rule for choosing which entry leaves a full cache. Pass one as the `policy` option: `lru`,
 * `sieve`, `tinyLfu`, `costAware`, `noEviction`, or your own.
 */
export interface EvictionPolicy {
  /** Set this if the evictor reads the `hash` given to `add`. Without it, every hash is 0. */
  readonly usesHashes?: boolean;
  /** Set this if the evictor has `appraise`. Without it, that is never called. */
  readonly usesCosts?: boolean;
  /**
   * With `usesCosts`: the time in ms, by which a cache that has no `cost` option measures how long
   * `create` or a loader takes. Without it, nothing is timed.
   */
  readonly costClock?: () => number;
  /**
   * Set this to let a cache that has shrunk far below its peak give its memory back. It then makes
   * a new evictor, and adds the entries that are left in the order of the old one's `ranking`. It
   * also lets a `PageCache` remove pinned pages from the evictor, and add them again later.
   */
  readonly isRebuildable?: boolean;
  /** Makes the state for one empty cache. Called again when that cache is cleared. */
  create(): Evictor;
}

/**
 * One cache's eviction state. It sees each entry as a slot: a small positive integer, reused after
 * the entry leaves. Its methods must not throw or call the cache.
 */
export interface Evictor {
  /** From now on every slot is below `slotCount`. Called before the first `add`, and on growth. */
  grow(slotCount: number): void;
  /**
   * A new entry is in `slot`. Equal keys have the same 32-bit `hash` within a process, except that
   * objects get new ones after each 2^20 distinct objects.
   */
  add(slot: number, hash: number): void;
  /**
   * With `usesCosts`: tells the weight and the cost of the value in `slot`. It comes just before the
   * `add` of a new entry, just before the `use` of an overwritten one, and by itself when a held
   * promise settles. `cost` is `undefined` while it is unknown. `isMeasured` says that it is a time
   * by `costClock`, and so may be noisy, or 0 for a load quicker than the clock's tick.
   */
  appraise?(slot: number, weight: number, cost: number | undefined, isMeasured: boolean): void;
  /** The entry in `slot` was read or overwritten. */
  use(slot: number): void;
  /** The entry in `slot` has left, as a victim or for any other reason. */
  remove(slot: number): void;
  /**
   * Chooses the entry to evict; `remove` follows. Room is made before the new entry is added.
   * Return 0 to evict nothing, and never a slot for which `isPinned` is true.
   */
  victim(isPinned?: (slot: number) => boolean): number;
  /** Every slot held, the least worth keeping first. Must change nothing. */
  ranking(): Iterable<number>;
}
