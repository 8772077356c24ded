import { spreadInteger } from '../support/hash.js';
import { grown, grownList, NO_INTEGERS, NO_ITEMS, NO_SLOT, zeros } from '../support/slots.js';
import { EngineTable } from './engine-table.js';
import { choosePlaces, FIRST_PLACES, sample, type Places } from './string-sampler.js';

/** Chance all but never makes a chain this long, so only keys chosen to collide overflow it. */
const MAX_CHAIN = 16;
/** A string with the same hash takes this much more of a chain's room, so four of them fill it. */
const TWIN_ROOM = 3;
/** Sparse buckets save mispredicted branches, until they outgrow the processor's cache. */
const MAX_SPARSE_BUCKETS = 262_144;

/** The clashes put up with before the first lesson, and at most between two. */
const FIRST_PATIENCE = 64;
const MAX_PATIENCE = 1_048_576;
/** Putting a key in the engine's table counts as this many clashes. */
const OVERFLOW_COST = 4;
/** The slots that one lookup rehashes after a lesson. */
const SLOTS_PER_STEP = 512;

// A node is two integers at `slot * 2`.
const HASH = 0;
const NEXT = 1;
/** In `NEXT`: the slot is empty, or its key has no hash of ours and is in the engine's table. */
const UNHASHED = -1;
/** In `NEXT`: the key is in the engine's table, since its chain was full. */
const OVERFLOWED = -2;

/**
 * Finds the slot of a key. Integers and strings are in a hash table that chains through the
 * slots, so churn needs no tombstone, rehash or allocation. Other keys go to the engine's table.
 *
 * Strings are hashed by a sample of their characters. When too many lookups have met a different
 * string with their hash, a lesson chooses the places anew, and later lookups each rehash a few.
 */
export class KeyIndex<K> {
  private keys: (K | undefined)[] = NO_ITEMS;
  private nodes: Int32Array = NO_INTEGERS;
  private buckets: Int32Array = NO_INTEGERS;
  /** Leaves the high bits of a hash, which choose its bucket. */
  private shift = 31;
  private others: EngineTable | undefined = undefined;
  /** How many keys have overflowed from each run of buckets, so most misses need not ask `others`. */
  private overflows: Int32Array | undefined = undefined;

  /** Absent while strings go to the engine's table. */
  private places: Places | undefined = FIRST_PLACES;
  private formerPlaces: Places | undefined = undefined;
  /** The strings in slots up to this one may still be hashed by `formerPlaces`. */
  private lastUnmoved = NO_SLOT;
  private clashes = 0;
  private patience = FIRST_PATIENCE;

  // What the last failed `find` learned, for the `add` that follows it.
  private missedHash = 0;
  /** `UNHASHED`, `OVERFLOWED`, or 0 for a key that has room in its chain. */
  private missedPlace = 0;

  /** The slot of `key`, or `NO_SLOT`. It may rehash strings, but moves no entry to another slot. */
  find(key: K): number {
    if (typeof key === 'string') {
      return this.clashes > this.patience
        ? this.findAndLearn(key)
        : this.findString(key, this.places);
    }
    return Number.isInteger(key) ? this.findInteger(key as number) : this.findUnhashed(key);
  }

  /** Puts the key that the last `find` missed in `slot`. */
  add(key: K, slot: number): void {
    this.keys[slot] = key;
    if (this.missedPlace === 0) this.chain(slot, this.missedHash);
    else this.addToOthers(key, slot);
  }

  remove(slot: number): void {
    const { nodes, buckets } = this;
    const next = nodes[slot * 2 + NEXT];
    if (next < 0) {
      this.removeFromOthers(slot);
    } else {
      const bucket = nodes[slot * 2 + HASH] >>> this.shift;
      let previous = buckets[bucket];
      if (previous === slot) {
        buckets[bucket] = next;
      } else {
        while (nodes[previous * 2 + NEXT] !== slot) previous = nodes[previous * 2 + NEXT];
        nodes[previous * 2 + NEXT] = next;
      }
    }
    nodes[slot * 2 + NEXT] = UNHASHED;
    this.keys[slot] = undefined;
  }

  keyAt(slot: number): K {
    const key = this.keys[slot];
    // As in a `Map`, -0 comes back as 0.
    return (key === 0 ? 0 : key) as K;
  }

  /** Whether `slot` has a key. */
  holds(slot: number): boolean {
    return this.keys[slot] !== undefined || (slot > 0 && this.others?.find(undefined) === slot);
  }

  /** Makes room for every slot below `slotCount`. */
  grow(slotCount: number): void {
    const oldCount = this.keys.length;
    const dense = 2 << (31 - Math.clz32(slotCount - 2 || 1));
    const bucketCount = Math.max(dense, Math.min(dense * 4, MAX_SPARSE_BUCKETS));
    const nodes = (this.nodes = grown(this.nodes, slotCount * 2));
    this.keys = grownList(this.keys, slotCount);
    this.buckets = zeros(Int32Array, bucketCount);
    this.shift = Math.clz32(bucketCount) + 1;
    this.overflows = undefined;
    for (let slot = 1; slot < oldCount; slot++) {
      const next = nodes[slot * 2 + NEXT];
      if (next >= 0) this.chain(slot, nodes[slot * 2 + HASH]);
      else this.countOverflow(slot, 1);
    }
  }

  // Integers and strings each have a loop, so that the engine sees one type in each comparison.

  private findInteger(key: number): number {
    const { nodes } = this;
    const hash = spreadInteger(key);
    let room = MAX_CHAIN;
    let slot = this.buckets[hash >>> this.shift];
    for (; slot !== NO_SLOT; slot = nodes[slot * 2 + NEXT], room--) {
      if (nodes[slot * 2 + HASH] === hash && this.keys[slot] === key) return slot;
    }
    return this.findOverflowed(key, hash, room);
  }

  private findString(key: string, places: Places | undefined): number {
    if (places === undefined) return this.findUnhashed(key);
    const { nodes } = this;
    const hash = sample(key, places);
    let room = MAX_CHAIN;
    let slot = this.buckets[hash >>> this.shift];
    for (; slot !== NO_SLOT; slot = nodes[slot * 2 + NEXT], room--) {
      if (nodes[slot * 2 + HASH] !== hash) continue;
      if (this.keys[slot] === key) return slot;
      this.clashes++;
      room -= TWIN_ROOM;
    }
    return this.findOverflowed(key, hash, room);
  }

  private findOverflowed(key: unknown, hash: number, room: number): number {
    this.missedHash = hash;
    this.missedPlace = room > 0 ? 0 : OVERFLOWED;
    return this.overflows?.[this.runOf(hash)] ? (this.others as EngineTable).find(key) : NO_SLOT;
  }

  private findUnhashed(key: unknown): number {
    this.missedPlace = UNHASHED;
    return this.others?.find(key) ?? NO_SLOT;
  }

  /** Finds a string when a lesson is due or under way, and takes that lesson one step further. */
  private findAndLearn(key: string): number {
    if (this.lastUnmoved === NO_SLOT) {
      this.formerPlaces = this.places;
      this.places = choosePlaces(this.keys);
      if (`${this.places}` !== `${this.formerPlaces}`) this.lastUnmoved = this.keys.length - 1;
    }
    for (let step = 0; step < SLOTS_PER_STEP && this.lastUnmoved !== NO_SLOT; step++) {
      const slot = this.lastUnmoved--;
      const held = this.keys[slot];
      if (typeof held !== 'string') continue;
      this.remove(slot);
      this.findString(held, this.places);
      this.add(held, slot);
    }
    if (this.lastUnmoved === NO_SLOT) {
      this.clashes = 0;
      this.patience = Math.min(this.patience * 4, MAX_PATIENCE);
    }
    // The present places come last, since `add` uses what the last search learned.
    return this.findString(key, this.formerPlaces) || this.findString(key, this.places);
  }

  private chain(slot: number, hash: number): void {
    const { nodes, buckets } = this;
    const bucket = hash >>> this.shift;
    nodes[slot * 2 + HASH] = hash;
    nodes[slot * 2 + NEXT] = buckets[bucket];
    buckets[bucket] = slot;
  }

  private addToOthers(key: K, slot: number): void {
    this.nodes[slot * 2 + HASH] = this.missedHash;
    this.nodes[slot * 2 + NEXT] = this.missedPlace;
    this.countOverflow(slot, 1);
    if (typeof key === 'string') this.clashes += OVERFLOW_COST;
    (this.others ??= new EngineTable()).add(key, slot);
  }

  private removeFromOthers(slot: number): void {
    this.countOverflow(slot, -1);
    (this.others as EngineTable).remove(this.keys[slot]);
  }

  private countOverflow(slot: number, change: number): void {
    if (this.nodes[slot * 2 + NEXT] !== OVERFLOWED) return;
    this.overflows ??= zeros(Int32Array, this.runOf(-1) + 1);
    this.overflows[this.runOf(this.nodes[slot * 2 + HASH])] += change;
  }

  /** A run is eight buckets. */
  private runOf(hash: number): number {
    return (hash >>> this.shift) >> 3;
  }
}
