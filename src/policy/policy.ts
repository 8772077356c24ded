/**
 * A rule for choosing which entry leaves a full cache. Pass one as the `policy` option: `lru`,
 * `sieve`, `tinyLfu`, `noEviction`, or your own.
 */
export interface EvictionPolicy {
  /** Set this if the evictor reads the `hash` given to `add`. Without it, every hash is 0. */
  readonly usesHashes?: boolean;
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
