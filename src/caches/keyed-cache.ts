import { Counters, type CacheStats } from '../store/stats.js';
import type { Store } from '../store/store.js';
import { checkFunction, refuse } from '../support/checks.js';
import { KeyNotFoundError } from '../support/errors.js';
import { runUnattended } from '../support/host.js';
import { NO_SLOT } from '../support/slots.js';
import { readSnapshot, SNAPSHOT_VERSION, type Snapshot, type SnapshotEntry } from './snapshot.js';

/** Stores one entry of a snapshot. All checks were made beforehand, so it cannot fail. */
export type Restorer = (weight: number) => void;

/** The members that every keyed cache has. Keys compare as in a `Map`; any value can be stored. */
export abstract class KeyedCache<K, V> {
  /** @internal */
  protected readonly store: Store<K, V>;

  /** @internal */
  protected constructor(store: Store<K, V>) {
    this.store = store;
  }

  /** How many entries are held. */
  get size(): number {
    return this.current().size;
  }

  /** What the entries weigh together. Without `weigh`, each weighs 1. */
  get weight(): number {
    const { weights, size } = this.current();
    return weights?.total ?? size;
  }

  /** A copy of the counts of hits, misses, evictions and expirations. */
  get stats(): CacheStats {
    return this.current().counters.read();
  }

  /** Sets every count in `stats` to 0. */
  resetStats(): void {
    this.current().counters = new Counters();
  }

  /** The value for `key`, or `undefined`. Counts as a use. */
  get(key: K): V | undefined {
    const slot = this.settled(this.useSlot(key));
    return this.store.values[slot];
  }

  /** The value for `key`; throws `KeyNotFoundError` if there is none. Counts as a use. */
  getOrThrow(key: K): V {
    const slot = this.settled(this.useSlot(key));
    if (slot === NO_SLOT) throw new KeyNotFoundError(key);
    return this.store.values[slot] as V;
  }

  /** The value for `key`, or `undefined`, without touching order, lifetime or statistics. */
  peek(key: K): V | undefined {
    const slot = this.settled(this.peekSlot(key));
    return this.store.values[slot];
  }

  /** Whether `key` is held, without touching order, lifetime or statistics. */
  has(key: K): boolean {
    return this.settled(this.peekSlot(key)) !== NO_SLOT;
  }

  /**
   * Adds or replaces, and returns whether the value was stored. If it was not, because it is too
   * heavy or the policy would not make room, the key's old value is gone too.
   */
  set(key: K, value: V): boolean {
    const slot = this.write(key, value);
    this.notify();
    return slot !== NO_SLOT;
  }

  /** Removes `key`, and returns whether it was held. */
  delete(key: K): boolean {
    const slot = this.peekSlot(key);
    if (slot !== NO_SLOT) this.store.remove(slot, 'deleted');
    this.notify();
    return slot !== NO_SLOT;
  }

  /** Removes the entries that `predicate` accepts, and returns how many. If it throws, none go. */
  deleteWhere(predicate: (value: V, key: K) => boolean): number {
    checkFunction('predicate', predicate);
    const doomed: [K, V][] = [];
    for (const [key, value] of this.entries()) if (predicate(value, key)) doomed.push([key, value]);
    const removed = doomed.filter(([key, value]) => this.removeValue(key, value));
    this.notify();
    return removed.length;
  }

  /** Removes every entry, and gives the memory back. */
  clear(): void {
    this.removeAll();
    this.notify();
  }

  /** The keys; under `lru`, newest first. The cache may be changed during the loop. */
  keys(): IterableIterator<K> {
    return this.walk((key) => key);
  }

  /** The values, in the order of `keys`. */
  values(): IterableIterator<V> {
    return this.walk((_, value) => value);
  }

  /** The `[key, value]` pairs, in the order of `keys`. */
  entries(): IterableIterator<[K, V]> {
    return this.walk((key, value) => [key, value]);
  }

  /** Calls `callback` for each entry, in the order of `keys`. */
  forEach(callback: (value: V, key: K, cache: this) => void, thisArg?: unknown): void {
    checkFunction('callback', callback);
    for (const [key, value] of this.entries()) callback.call(thisArg, value, key, this);
  }

  /** The entries as plain data, with their order and deadlines. Values are not copied. */
  snapshot(): Snapshot<K, V> {
    const entries = this.walk((key, value, slot) => this.save({ key, value }, slot));
    return { version: SNAPSHOT_VERSION, entries: [...entries] };
  }

  /**
   * Replaces the contents with a snapshot's; if they do not all fit, with the newest that do.
   * A malformed snapshot is refused, and changes nothing.
   */
  restore(snapshot: Snapshot<K, V>): void {
    const { store } = this;
    const chosen: [Restorer, number][] = [];
    const maxWeight = store.weights?.max ?? Infinity;
    let total = 0;
    for (const entry of readSnapshot(snapshot)) {
      const restorer = this.revive(entry);
      if (!restorer || chosen.length === store.capacity) continue;
      const weight = store.weigh(entry.value, entry.key);
      if (total + weight > maxWeight) continue;
      total += weight;
      chosen.push([restorer, weight]);
    }
    this.removeAll();
    for (const [restorer, weight] of chosen.reverse()) restorer(weight);
    this.notify();
  }

  // The steps below are what a timed dictionary overrides. They may post removal notices, which
  // the public member then delivers with `notify`.

  /** @internal The slot of a live entry, or `NO_SLOT`. */
  protected peekSlot(key: K): number {
    return this.store.index.find(key);
  }

  /** @internal As `peekSlot`, counted as a read and a use. */
  protected useSlot(key: K): number {
    return this.store.read(this.store.index.find(key));
  }

  /** @internal Stores a value, and returns its slot or `NO_SLOT`. */
  protected write(key: K, value: V, _options?: unknown): number {
    const { store } = this;
    const weight = store.weigh(value, key);
    return store.put(store.index.find(key), key, value, weight);
  }

  /** @internal */
  protected removeAll(): void {
    this.store.clear();
  }

  /** @internal Ends an operation. */
  protected notify(): void {
    this.store.notices?.deliver(this.store.size);
  }

  /** @internal The store, holding only live entries. */
  protected current(): Store<K, V> {
    return this.store;
  }

  /** @internal Adds to a snapshot's entry whatever else is known of its slot. */
  protected save(entry: SnapshotEntry<K, V>, _slot: number): SnapshotEntry<K, V> {
    return entry;
  }

  /** @internal Checks a snapshot's entry. Returns what stores it, unless it is to be left out. */
  protected revive({ key, value, expiresAt = null }: SnapshotEntry<K, V>): Restorer | undefined {
    // Dropping the deadline would serve the value for ever.
    if (expiresAt !== null) refuse('expiresAt', 'absent in a cache without expiry', expiresAt);
    return (weight) => this.store.put(this.peekSlot(key), key, value, weight);
  }

  /** @internal The synchronous `getOrCreate`. `options` are for `write`. */
  protected readThrough(key: K, create: (key: K) => V, options?: unknown): V {
    checkFunction('create', create);
    const slot = this.useSlot(key);
    if (slot !== NO_SLOT) return this.store.values[slot] as V;
    try {
      const value = create(key);
      if (this.write(key, value, options) !== NO_SLOT && isPromise(value)) {
        this.dropOnRejection(key, value);
      }
      return value;
    } finally {
      this.notify();
    }
  }

  /** @internal Ends a lookup. Only a miss can have posted a notice, for a dead entry. */
  protected settled(slot: number): number {
    if (slot === NO_SLOT) this.notify();
    return slot;
  }

  /** @internal Subscribes before any caller can, so a retry from a `catch` finds the key gone. */
  private dropOnRejection(key: K, promise: V & Promise<unknown>): void {
    promise.then(undefined, () => {
      this.removeValue(key, promise);
      runUnattended(() => this.notify());
    });
  }

  /** @internal Removes `key` unless it has since been given another value. */
  private removeValue(key: K, value: V): boolean {
    const slot = this.peekSlot(key);
    const isHeld = slot !== NO_SLOT && Object.is(this.store.values[slot], value);
    if (isHeld) this.store.remove(slot, 'deleted');
    return isHeld;
  }

  /** @internal Visits the keys held at the start, each looked up afresh, so changes are safe. */
  private *walk<T>(pick: (key: K, value: V, slot: number) => T): Generator<T> {
    for (const key of this.current().rankedKeys().reverse()) {
      const slot = this.settled(this.peekSlot(key));
      if (slot !== NO_SLOT) yield pick(key, this.store.values[slot] as V, slot);
    }
  }
}

/** By its tag, as `instanceof` misses another realm's. Calling a mere thenable could start work. */
function isPromise(value: unknown): value is Promise<unknown> {
  return (
    typeof value === 'object' && (value as Promise<unknown>)?.[Symbol.toStringTag] === 'Promise'
  );
}
