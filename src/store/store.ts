import type { EvictionPolicy, Evictor } from '../policy/policy.js';
import { refuse } from '../support/checks.js';
import { shieldFromProxies } from '../support/proxies.js';
import { grownList, NO_SLOT } from '../support/slots.js';
import { KeyIndex } from './key-index.js';
import type { Notices, RemovalListener, RemovalReason } from './notices.js';
import { Counters } from './stats.js';
import type { Weights } from './weights.js';

const FIRST_SLOTS = 16;
/** Below this, growth is fourfold: allocating a small typed array costs more than its bytes do. */
const SMALL_STORE = 1024;

/** More data for each slot, kept by a layer above the store. */
export interface SlotColumns<K, V> {
  grow(slotCount: number): void;
  /** The value in `slot` is leaving. Returns its own listener, if it has one. */
  release(slot: number): RemovalListener<K, V> | undefined;
}

/**
 * The slot engine: it keeps the index, the values, the weights and the policy in step. It posts
 * removal notices but never delivers them, so no callback runs in the middle of a change.
 */
export class Store<K, V> {
  size!: number;
  index!: KeyIndex<K>;
  /** By slot. `values[NO_SLOT]` is always `undefined`. */
  values!: (V | undefined)[];
  evictor!: Evictor;
  counters: Counters = new Counters();
  columns: SlotColumns<K, V> | undefined = undefined;
  /** The first free slot. Each holds the next as its value, so freeing never has a list to grow. */
  private freeSlot!: number;

  constructor(
    public capacity: number,
    private readonly policy: EvictionPolicy,
    public weights?: Weights<K, V>,
    public notices?: Notices<K, V>,
  ) {
    this.reset();
    shieldFromProxies(this);
  }

  /** Counts a read that found `slot`, or `NO_SLOT`, and returns it. */
  read(slot: number): number {
    if (slot === NO_SLOT) {
      this.counters.misses++;
    } else {
      this.counters.hits++;
      this.evictor.use(slot);
    }
    return slot;
  }

  /** Runs user code, so it comes before the `find` for a `put`. */
  weigh(value: V, key: K): number {
    return this.weights?.measure(value, key) ?? 1;
  }

  /**
   * Stores a value, evicting as needed, and returns its slot or `NO_SLOT`. `found` is the result of
   * the last `index.find`, which must have been for `key`.
   */
  put(found: number, key: K, value: V, weight: number): number {
    this.notices?.checkNotRunaway();
    const { weights } = this;
    if (weights && !this.shed(weights, found, weight)) {
      // The old value is out of date, whether or not the new one fits.
      if (found !== NO_SLOT) this.remove(found, 'replaced');
      return NO_SLOT;
    }
    const slot = found === NO_SLOT ? this.insert(key, value) : this.overwrite(found, value);
    if (slot !== NO_SLOT) weights?.set(slot, weight);
    return slot;
  }

  remove(slot: number, reason: RemovalReason): void {
    this.vacate(slot, reason);
    this.values[slot] = this.freeSlot as V;
    this.freeSlot = slot;
    this.size--;
  }

  /** The policy's choice, or `NO_SLOT`. It is checked, since the policy may be a user's. */
  victim(isPinned?: (slot: number) => boolean): number {
    const slot = this.evictor.victim(isPinned);
    if (
      slot !== NO_SLOT &&
      (typeof slot !== 'number' || !this.index.holds(slot) || isPinned?.(slot))
    ) {
      refuse("The policy's victim", 'a held, unpinned slot, or 0', slot);
    }
    return slot;
  }

  /** The slot that the policy ranks lowest, or `NO_SLOT`. */
  lowest(): number {
    for (const slot of this.evictor.ranking()) return slot;
    return NO_SLOT;
  }

  /** Every key, the one that the policy ranks lowest first. */
  rankedKeys(): K[] {
    return Array.from(this.evictor.ranking(), (slot) => this.index.keyAt(slot));
  }

  /** Changes the capacity. Where the policy will not evict, the lowest ranked go all the same. */
  resize(capacity: number): void {
    while (this.size > capacity) this.remove(this.victim() || this.lowest(), 'evicted');
    this.capacity = capacity;
  }

  clear(): void {
    if (this.notices) for (const slot of this.evictor.ranking()) this.report(slot, 'cleared');
    this.reset();
  }

  private reset(): void {
    this.size = 0;
    this.index = new KeyIndex(this.policy.usesHashes);
    this.values = grownList([], 1);
    this.evictor = this.policy.create();
    this.freeSlot = NO_SLOT;
    this.weights = this.weights?.emptied();
  }

  private insert(key: K, value: V): number {
    let slot: number;
    if (this.size < this.capacity) {
      slot = this.allocate();
    } else {
      // The victim's slot is reused in place.
      slot = this.victim();
      if (slot === NO_SLOT) return slot;
      this.vacate(slot, 'evicted');
    }
    this.values[slot] = value;
    this.evictor.add(slot, this.index.add(key, slot));
    return slot;
  }

  private overwrite(slot: number, value: V): number {
    // The same value starts a new life, but it has not left.
    if (Object.is(this.values[slot], value)) this.columns?.release(slot);
    else this.report(slot, 'replaced');
    this.values[slot] = value;
    this.evictor.use(slot);
    return slot;
  }

  /** Evicts entries other than `kept` until `weight` fits. Returns whether it does. */
  private shed(weights: Weights<K, V>, kept: number, weight: number): boolean {
    if (weight > weights.max) return false;
    while (!weights.fits(kept, weight)) {
      const victim = this.victim(kept === NO_SLOT ? undefined : isSlot(kept));
      if (victim === NO_SLOT) return false;
      this.remove(victim, 'evicted');
    }
    return true;
  }

  private allocate(): number {
    this.size++;
    // With none free, the slots in use are exactly 1 to `size`.
    const slot = this.freeSlot || this.size;
    if (slot === this.freeSlot) this.freeSlot = this.values[slot] as number;
    else if (slot === this.values.length) this.grow(slot - 1);
    return slot;
  }

  private grow(held: number): void {
    const wanted = Math.max(FIRST_SLOTS, held * (held < SMALL_STORE ? 4 : 2));
    const slotCount = Math.min(wanted, this.capacity) + 1;
    this.values = grownList(this.values, slotCount);
    this.index.grow(slotCount);
    this.evictor.grow(slotCount);
    this.weights?.grow(slotCount);
    this.columns?.grow(slotCount);
  }

  private vacate(slot: number, reason: RemovalReason): void {
    if (reason === 'evicted') this.counters.evictions++;
    this.report(slot, reason);
    this.index.remove(slot);
    this.evictor.remove(slot);
    this.weights?.set(slot, 0);
  }

  private report(slot: number, reason: RemovalReason): void {
    const own = this.columns?.release(slot);
    this.notices?.post(this.values[slot] as V, this.index.keyAt(slot), reason, own);
  }
}

/** Made here, since a closure in `shed` would cost an allocation on each of its calls. */
function isSlot(kept: number): (slot: number) => boolean {
  return (slot) => slot === kept;
}
