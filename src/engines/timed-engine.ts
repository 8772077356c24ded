import { Alarm } from '../expiry/alarm.js';
import { Lifetimes } from '../expiry/lifetimes.js';
import { checkTime, readExpiryOptions } from '../expiry/options.js';
import { Sweeper } from '../expiry/sweeper.js';
import { noEviction } from '../policy/no-eviction.js';
import { Store } from '../store/store.js';
import { checkLimit, MAX_LIMIT } from '../support/checks.js';
import { NO_SLOT } from '../support/slots.js';
import { KeyedEngine, type Restorer } from './keyed-engine.js';
import type { SnapshotEntry } from './snapshot.js';
import type { EntryOptions, TimedDictionaryOptions } from './timed-options.js';

/** The engine of a keyed cache whose entries die. No step ever shows a dead entry. */
export class TimedEngine<K, V> extends KeyedEngine<K, V> {
  readonly lifetimes: Lifetimes<K, V>;
  protected readonly alarm: Alarm = new Alarm();
  private readonly sweeper: Sweeper<K, V>;
  /** How many `uninterrupted` operations are under way. */
  private deferrals = 0;

  constructor(options: TimedDictionaryOptions<K, V>, needsAges: boolean) {
    const { maxSize = MAX_LIMIT } = options;
    super(new Store(checkLimit('maxSize', maxSize), noEviction, options));
    const rules = readExpiryOptions(options);
    this.lifetimes = new Lifetimes(this.store, rules, this.alarm.clock, needsAges);
    this.sweeper = new Sweeper(this.store, this.lifetimes, this.alarm);
  }

  remainingTime(key: K): number | undefined {
    const slot = this.look(key);
    return slot === NO_SLOT ? undefined : this.lifetimes.deadlines.of(slot) - this.lifetimes.now;
  }

  override deleteWhere(
    predicate: (value: V, key: K) => boolean,
    entries: () => Iterable<[K, V]>,
  ): number {
    return this.uninterrupted(() => super.deleteWhere(predicate, entries));
  }

  override resize(capacity: number, maxWeight?: number): void {
    this.uninterrupted(() => super.resize(capacity, maxWeight));
  }

  override resetStats(): void {
    this.uninterrupted(() => super.resetStats());
  }

  override peekSlot(key: K): number {
    return this.lifetimes.unlessDead(this.store.index.find(key));
  }

  override useSlot(key: K): number {
    const slot = this.store.read(this.peekSlot(key), key);
    if (slot !== NO_SLOT && this.lifetimes.extend(slot)) this.sweeper.schedule();
    return slot;
  }

  override write(key: K, value: V, options?: EntryOptions<K, V>, loadTime?: number): number {
    const duration = options?.duration ?? this.lifetimes.durationOf(value, key);
    return this.lifetimes.put(key, value, duration, options?.onRemoved, loadTime);
  }

  override removeAll(): void {
    this.lifetimes.clear();
  }

  override notify(): void {
    this.sweeper.schedule();
    if (this.deferrals === 0) super.notify();
  }

  override current(): Store<K, V> {
    this.lifetimes.removeDead();
    this.notify();
    return this.store;
  }

  override save(entry: SnapshotEntry<K, V>, slot: number): SnapshotEntry<K, V> {
    const { deadlines, births, clockLead } = this.lifetimes;
    entry.expiresAt = deadlines.of(slot) === Infinity ? null : deadlines.of(slot) - clockLead;
    if (births) entry.createdAt = births[slot] - clockLead;
    return entry;
  }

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
    return (weight, cost) => {
      const slot = store.put(store.index.find(key), key, value, weight, cost, deadline - now);
      if (slot !== NO_SLOT) lifetimes.begin(slot, birth, deadline);
    };
  }

  /** Reports the dead only afterwards, so a callback's error cannot stop `operation`. */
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
