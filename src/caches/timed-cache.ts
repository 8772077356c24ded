import { Alarm } from '../expiry/alarm.js';
import { Lifetimes } from '../expiry/lifetimes.js';
import { checkTime, readExpiryOptions } from '../expiry/options.js';
import { Sweeper } from '../expiry/sweeper.js';
import { noEviction } from '../policy/no-eviction.js';
import { createStore } from '../store/options.js';
import type { Store } from '../store/store.js';
import { checkLimit, MAX_LIMIT } from '../support/checks.js';
import { NO_SLOT } from '../support/slots.js';
import { KeyedCache, type Restorer } from './keyed-cache.js';
import type { SnapshotEntry } from './snapshot.js';
import {
  checkEntryOptions,
  type EntryOptions,
  type TimedDictionaryOptions,
} from './timed-options.js';

/** `Symbol.dispose` where the user's TypeScript library declares it. */
type DisposeSymbol = SymbolConstructor extends { dispose: infer S extends symbol } ? S : never;

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars --
   A class cannot declare a member that exists only under some libraries; a merged interface can. */
export interface TimedCache<K, V> extends Record<DisposeSymbol, () => void> {}

/** A keyed cache whose entries die. No member ever shows a dead entry. */
export abstract class TimedCache<K, V> extends KeyedCache<K, V> {
  /* eslint-enable */
  /** @internal */
  protected readonly lifetimes: Lifetimes<K, V>;
  /** @internal */
  protected readonly alarm: Alarm = new Alarm();
  /** @internal */
  private readonly sweeper: Sweeper<K, V>;
  /** @internal How many `uninterrupted` operations are under way. */
  private deferrals = 0;

  /** @internal */
  protected constructor(options: TimedDictionaryOptions<K, V>, needsAges: boolean) {
    const { maxSize = MAX_LIMIT } = options;
    super(createStore(checkLimit('maxSize', maxSize), noEviction, options));
    const rules = readExpiryOptions(options);
    this.lifetimes = new Lifetimes(this.store, rules, this.alarm.clock, needsAges);
    this.sweeper = new Sweeper(this.store, this.lifetimes, this.alarm);
    supportUsing();
  }

  /**
   * Adds or replaces, starting a new life, and returns whether the value was stored. If it was not,
   * because it is too heavy or the dictionary is full, the key's old value is gone too.
   */
  override set(key: K, value: V, options?: EntryOptions<K, V>): boolean {
    if (options !== undefined) checkEntryOptions(options);
    const slot = this.write(key, value, options);
    this.notify();
    return slot !== NO_SLOT;
  }

  /** Removes the entries that `predicate` accepts, and returns how many. If it throws, none go. */
  override deleteWhere(predicate: (value: V, key: K) => boolean): number {
    return this.uninterrupted(() => super.deleteWhere(predicate));
  }

  /** Sets every count in `stats` to 0. */
  override resetStats(): void {
    this.uninterrupted(() => super.resetStats());
  }

  /** The ms that `key` has left: `Infinity` if it has no deadline, `undefined` if it is not held. */
  remainingTime(key: K): number | undefined {
    const slot = this.settled(this.peekSlot(key));
    return slot === NO_SLOT ? undefined : this.lifetimes.deadlines.of(slot) - this.lifetimes.now;
  }

  /** Clears the dictionary, which stops its timer unless a load may yet time out. `using` calls it. */
  dispose(): void {
    this.clear();
  }

  /** The `[key, value]` pairs, as `entries` gives them. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  /** @internal */
  protected override peekSlot(key: K): number {
    return this.lifetimes.unlessDead(this.store.index.find(key));
  }

  /** @internal */
  protected override useSlot(key: K): number {
    const slot = this.store.read(this.peekSlot(key));
    if (slot !== NO_SLOT && this.lifetimes.extend(slot)) this.sweeper.schedule();
    return slot;
  }

  /** @internal */
  protected override write(key: K, value: V, options?: EntryOptions<K, V>): number {
    const duration = options?.duration ?? this.lifetimes.durationOf(value, key);
    return this.lifetimes.put(key, value, duration, options?.onRemoved);
  }

  /** @internal */
  protected override removeAll(): void {
    this.lifetimes.clear();
  }

  /** @internal */
  protected override notify(): void {
    this.sweeper.schedule();
    if (this.deferrals === 0) super.notify();
  }

  /** @internal */
  protected override current(): Store<K, V> {
    this.lifetimes.removeDead();
    this.notify();
    return this.store;
  }

  /** @internal */
  protected override save(entry: SnapshotEntry<K, V>, slot: number): SnapshotEntry<K, V> {
    const { deadlines, births, clockLead } = this.lifetimes;
    entry.expiresAt = deadlines.of(slot) === Infinity ? null : deadlines.of(slot) - clockLead;
    if (births) entry.createdAt = births[slot] - clockLead;
    return entry;
  }

  /** @internal */
  protected override revive(entry: SnapshotEntry<K, V>): Restorer | undefined {
    const { store, lifetimes } = this;
    const { key, value, expiresAt, createdAt } = entry;
    const now = lifetimes.readClock();
    const read = (name: string, time: number): number =>
      checkTime(name, time) + lifetimes.clockLead;
    const birth = createdAt === undefined ? now : read("A snapshot's createdAt", createdAt);
    let deadline = Infinity;
    // An entry from a cache without expiry starts a life here.
    if (expiresAt === undefined) deadline = now + lifetimes.durationOf(value, key);
    else if (expiresAt !== null) deadline = read("A snapshot's expiresAt", expiresAt);
    deadline = lifetimes.capped(deadline, birth);
    if (deadline <= now) return undefined;
    return (weight) => {
      const slot = store.put(store.index.find(key), key, value, weight);
      if (slot !== NO_SLOT) lifetimes.begin(slot, birth, deadline);
    };
  }

  /** @internal Reports the dead only afterwards, so a callback's error cannot stop `operation`. */
  private uninterrupted<T>(operation: () => T): T {
    this.deferrals++;
    try {
      return operation();
    } finally {
      this.deferrals--;
      this.notify();
    }
  }
}

/** Done on construction: at import it would keep this class in every bundle, and miss polyfills. */
function supportUsing(): void {
  const { dispose } = Symbol as { dispose?: symbol };
  if (dispose === undefined || dispose in TimedCache.prototype) return;
  Object.defineProperty(TimedCache.prototype, dispose, {
    configurable: true,
    writable: true,
    value(this: TimedCache<unknown, unknown>): void {
      this.dispose();
    },
  });
}
