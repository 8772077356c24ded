import { hashAnything, hashInteger } from '../support/hash.js';
import { grown, grownList, NO_SLOT } from '../support/slots.js';
import { EngineTable } from './engine-table.js';
import { StringSampler } from './string-sampler.js';

/** Chance all but never makes a chain this long, so only keys chosen to collide are diverted. */
const MAX_CHAIN = 16;
/** Sparse buckets save mispredicted branches, until they outgrow the processor's cache. */
const MAX_SPARSE_BUCKETS = 262_144;

// A node is two integers at `slot * 2`.
const HASH = 0;
const NEXT = 1;
/** In `NEXT`: the slot is in no chain, since it is empty or its key is in the engine's table. */
const UNCHAINED = -1;

/**
 * Finds the slot of a key. Integers and strings are in a hash table that chains through the
 * slots, so churn needs no tombstone, rehash or allocation. Other keys go to the engine's table.
 */
export class KeyIndex<K> {
  private keys: (K | undefined)[] = grownList([], 1);
  private nodes: Int32Array = new Int32Array(2);
  private buckets: Int32Array = new Int32Array(1);
  private readonly others: EngineTable = new EngineTable();
  private readonly sampler: StringSampler = new StringSampler();

  // What the last failed `find` learned, for the `add` that follows it.
  private missedHash = 0;
  private missedChain = false;

  constructor(private readonly hashesEveryKey?: boolean) {}

  /** The slot of `key`, or `NO_SLOT`. It may rehash the strings, but moves no entry to another slot. */
  find(key: K): number {
    if (typeof key === 'string') {
      if (this.sampler.isUseful) return this.probe(key, hashInteger(this.sampler.sample(key)));
    } else if (Number.isInteger(key)) {
      return this.probe(key, hashInteger(key as number));
    }
    this.missedChain = false;
    return this.others.find(key);
  }

  /** Puts the key that the last `find` missed in `slot`, and returns its hash for the policy. */
  add(key: K, slot: number): number {
    this.keys[slot] = key;
    if (this.missedChain) {
      this.chain(slot, this.missedHash);
    } else {
      this.nodes[slot * 2 + NEXT] = UNCHAINED;
      this.others.add(key, slot);
    }
    return this.hashesEveryKey ? hashAnything(key) : 0;
  }

  remove(slot: number): void {
    const { nodes, buckets } = this;
    const next = nodes[slot * 2 + NEXT];
    if (next === UNCHAINED) {
      this.others.remove(this.keys[slot]);
    } else {
      const bucket = nodes[slot * 2 + HASH] & (buckets.length - 1);
      let previous = buckets[bucket];
      if (previous === slot) {
        buckets[bucket] = next;
      } else {
        while (nodes[previous * 2 + NEXT] !== slot) previous = nodes[previous * 2 + NEXT];
        nodes[previous * 2 + NEXT] = next;
      }
      nodes[slot * 2 + NEXT] = UNCHAINED;
    }
    this.keys[slot] = undefined;
  }

  keyAt(slot: number): K {
    const key = this.keys[slot];
    // As in a `Map`, -0 comes back as 0.
    return (key === 0 ? 0 : key) as K;
  }

  /** Whether `slot` has a key. */
  holds(slot: number): boolean {
    return this.keys[slot] !== undefined || (slot > 0 && this.others.find(undefined) === slot);
  }

  /** Makes room for every slot below `slotCount`. */
  grow(slotCount: number): void {
    const oldCount = this.keys.length;
    const dense = 1 << (32 - Math.clz32(slotCount - 2));
    this.keys = grownList(this.keys, slotCount);
    this.buckets = new Int32Array(Math.max(dense, Math.min(dense * 4, MAX_SPARSE_BUCKETS)));
    const nodes = (this.nodes = grown(this.nodes, slotCount * 2));
    for (let slot = 1; slot < oldCount; slot++) {
      if (nodes[slot * 2 + NEXT] !== UNCHAINED) this.chain(slot, nodes[slot * 2 + HASH]);
    }
  }

  private probe(key: K, hash: number): number {
    const { nodes, buckets } = this;
    let length = 0;
    let slot = buckets[hash & (buckets.length - 1)];
    for (; slot !== NO_SLOT; slot = nodes[slot * 2 + NEXT], length++) {
      if (nodes[slot * 2 + HASH] !== hash) continue;
      if (this.keys[slot] === key) return slot;
      if (this.learn(key, this.keys[slot])) return this.find(key);
    }
    this.missedHash = hash;
    this.missedChain = length < MAX_CHAIN;
    return this.others.find(key);
  }

  /** Tells the sampler of two keys with one hash. Returns true if it had all strings rehashed. */
  private learn(key: unknown, rival: unknown): boolean {
    const areStrings = typeof key === 'string' && typeof rival === 'string';
    if (!areStrings || !this.sampler.learn(key, rival)) return false;
    // A callback here would allocate its context on every clash, even one that teaches nothing.
    for (let slot = 1; slot < this.keys.length; slot++) {
      const held = this.keys[slot];
      if (typeof held !== 'string') continue;
      this.remove(slot);
      this.find(held);
      this.add(held, slot);
    }
    return true;
  }

  private chain(slot: number, hash: number): void {
    const { nodes, buckets } = this;
    const bucket = hash & (buckets.length - 1);
    nodes[slot * 2 + HASH] = hash;
    nodes[slot * 2 + NEXT] = buckets[bucket];
    buckets[bucket] = slot;
  }
}
