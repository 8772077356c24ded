import { Notices, type RemovalListener } from '../store/notices.js';
import type { SlotColumns, Store } from '../store/store.js';
import { checkAmount } from '../support/checks.js';
import { grown, grownList, NO_SLOT } from '../support/slots.js';
import type { SystemClock } from './system-clock.js';
import { Deadlines } from './deadlines.js';
import { checkTime, type ExpiryRules } from './options.js';

/** When each entry of a store was born and when it dies, and who is to be told. */
export class Lifetimes<K, V> implements SlotColumns<K, V> {
  /** The clock's last reading. Reading it is costly, so a lookup or a write does so at most once. */
  now = 0;
  deadlines: Deadlines = new Deadlines();
  /** By slot. Kept only where a limit or a refresh needs it. */
  births: Float64Array | undefined;
  /** By slot: an entry's own `onRemoved`. Empty until one is given. */
  private listeners: (RemovalListener<K, V> | undefined)[] = [];
  private listenerCount = 0;

  constructor(
    private readonly store: Store<K, V>,
    readonly rules: ExpiryRules<K, V>,
    private readonly systemClock: SystemClock,
    needsAges: boolean,
  ) {
    this.births = needsAges || rules.limit < Infinity ? new Float64Array(0) : undefined;
    store.columns = this;
  }

  /** Whether some callback is waiting to hear of an entry's end. */
  get owesNotice(): boolean {
    return this.listenerCount > 0 || this.store.notices?.onRemoved !== undefined;
  }

  /** What to take from a time to get one that another process can read. */
  get clockLead(): number {
    return this.rules.clock ? 0 : this.systemClock.lead;
  }

  readClock(): number {
    const { clock } = this.rules;
    return (this.now = clock ? checkTime('The result of clock', clock()) : this.systemClock.now());
  }

  /** How long an entry lives if nothing else is said. May run user code. */
  durationOf(value: V, key: K): number {
    const { duration } = this.rules;
    if (typeof duration === 'number') return duration;
    return checkAmount('The result of expectedDuration', duration(value, key));
  }

  /** Returns what a lookup found, unless that is dead: then removes it and returns `NO_SLOT`. */
  unlessDead(slot: number): number {
    if (slot === NO_SLOT || this.deadlines.of(slot) === Infinity) return slot;
    if (this.readClock() < this.deadlines.of(slot)) return slot;
    this.expire(slot);
    return NO_SLOT;
  }

  /** Extends a slot that `unlessDead` has just passed. Returns true if that took its deadline away. */
  extend(slot: number): boolean {
    const { extension } = this.rules;
    if (extension === 0) return false;
    const deadline = this.capped(this.now + extension, this.births?.[slot] ?? 0);
    if (deadline <= this.deadlines.of(slot)) return false;
    if (deadline === Infinity) this.deadlines.cancel(slot);
    else this.deadlines.postpone(slot, deadline);
    return deadline === Infinity;
  }

  /** How long ago a slot that `unlessDead` has just passed was born. Needs `births`. */
  ageOf(slot: number): number {
    const now = this.deadlines.of(slot) === Infinity ? this.readClock() : this.now;
    return now - (this.births as Float64Array)[slot];
  }

  /** Stores an entry that lives for `duration`. Dead entries give up their room first. */
  put(
    key: K,
    value: V,
    duration: number,
    listener?: RemovalListener<K, V>,
    loadTime?: number,
  ): number {
    const { store } = this;
    const weight = store.weigh(value, key);
    const cost = store.costOf(value, key, loadTime);
    if (duration < Infinity || this.deadlines.count > 0 || this.births) this.readClock();
    const { now } = this;
    let found = store.index.find(key);
    if (found !== NO_SLOT && this.deadlines.of(found) <= now) {
      this.expire(found);
      found = store.index.find(key);
    }
    while (this.deadlines.earliest <= now && !this.hasRoom(found, weight)) this.step();
    const slot = store.put(found, key, value, weight, cost, duration);
    if (slot !== NO_SLOT) this.begin(slot, now, this.capped(now + duration, now), listener);
    return slot;
  }

  /** Starts the life of an entry that has just been stored. */
  begin(slot: number, birth: number, deadline: number, listener?: RemovalListener<K, V>): void {
    if (this.births) this.births[slot] = birth;
    if (deadline < Infinity) this.deadlines.start(slot, deadline);
    if (listener) this.listen(slot, listener);
  }

  /** `deadline`, or the end of `extendTime.limit` if that is sooner. */
  capped(deadline: number, birth: number): number {
    return Math.min(deadline, birth + this.rules.limit);
  }

  /** Removes dead entries, in at most `maxSteps` steps. Returns whether there may be more. */
  removeDead(maxSteps = Infinity): boolean {
    if (this.deadlines.count > 0) this.readClock();
    for (let steps = 0; this.deadlines.earliest <= this.now; steps++) {
      if (steps === maxSteps) return true;
      this.step();
    }
    return false;
  }

  /** Empties the store. Entries that were already dead are reported as expired. */
  clear(): void {
    this.removeDead();
    this.store.clear();
    this.reset();
  }

  grow(slotCount: number): void {
    this.deadlines.grow(slotCount);
    this.births &&= grown(this.births, slotCount);
  }

  renumber(oldSlots: readonly number[], slotCount: number): void {
    const { deadlines, births, listeners } = this;
    this.reset();
    this.grow(slotCount);
    oldSlots.forEach((old, i) => {
      const listener = old < listeners.length ? listeners[old] : undefined;
      this.begin(i + 1, births?.[old] ?? 0, deadlines.of(old), listener);
    });
  }

  release(slot: number): RemovalListener<K, V> | undefined {
    this.deadlines.cancel(slot);
    const listener = this.listenerCount > 0 ? this.listeners[slot] : undefined;
    if (listener) {
      this.listeners[slot] = undefined;
      this.listenerCount--;
    }
    return listener;
  }

  private reset(): void {
    this.deadlines = new Deadlines();
    this.births &&= new Float64Array(0);
    this.listeners = [];
    this.listenerCount = 0;
  }

  /** Whether the store could take an entry without evicting. */
  private hasRoom(found: number, weight: number): boolean {
    const { size, capacity, weights } = this.store;
    return (found !== NO_SLOT || size < capacity) && (weights?.fits(found, weight) ?? true);
  }

  private listen(slot: number, listener: RemovalListener<K, V>): void {
    const { store } = this;
    store.notices ??= new Notices();
    if (slot >= this.listeners.length) {
      this.listeners = grownList(this.listeners, store.values.length);
    }
    this.listeners[slot] = listener;
    this.listenerCount++;
  }

  private step(): void {
    const slot = this.deadlines.step(this.now);
    if (slot !== NO_SLOT) this.expire(slot);
  }

  private expire(slot: number): void {
    this.store.counters.expirations++;
    this.store.remove(slot, 'expired');
  }
}
