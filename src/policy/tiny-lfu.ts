import { grown, NO_INTEGERS, NO_SLOT } from '../support/slots.js';
import { FrequencySketch, MAX_COUNT } from './frequency-sketch.js';
import { FORGOTTEN, GhostHistory } from './ghost-history.js';
import type { EvictionPolicy, Evictor } from './policy.js';
import { SlotLists } from './slot-lists.js';
import { WindowSize } from './window-size.js';

// The three lists. Probation and protected together are the main part.
const WINDOW = 0;
const PROBATION = -1;
const PROTECTED = -2;

// An entry's record is three integers. The time of its last use is by the clock of `refused`.
const HASH = 0;
const LAST_USE = 1;
const COUNT = 2;
const RECORD_SIZE = 3;
/** Added to the count of an entry in the window. That puts it past the limit, so it stands still. */
const IN_WINDOW = MAX_COUNT + 1;

/** A miss is a near miss if a part larger by this share of the cache would have had a hit. */
const NEAR_MISS_SHARE = 0.05;
/** In a small cache that share is too few entries to see a key return, and the window sticks. */
const MIN_NEAR_MISS = 16;
/** A lead of one is no evidence: in a loop, it only says whose turn came last. */
const FREQUENCY_MARGIN = 1;
/** A protected entry may lie unused for longer than the oldest on probation, by this many times. */
const PROTECTION = 2;
/** All counts are halved after this many evictions for each entry. */
const EVICTIONS_PER_HALVING = 20;

/**
 * W-TinyLFU: Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy",
 * ACM Transactions on Storage, 2017.
 *
 * A new entry starts in the window, a small LRU list. When it reaches the old end it is a candidate
 * for the main part, and replaces the victim there only if it is more frequent. The main part is a
 * segmented LRU: victims come from probation, and a use earns protection.
 *
 * Frequency alone is slow to notice change, so three rules are added to the paper's:
 * - The window is steered by near misses. A miss on a candidate just refused widens it, and a miss
 *   on a victim just evicted narrows it, so it settles where both parts gain as much from an entry.
 * - A refused key that returns while the victim has lain unused is protected at once. This is the
 *   test of LIRS (Jiang and Zhang, SIGMETRICS 2002), and lets a new working set displace an old one.
 * - Uses in the window are not counted, since a burst says little about the long run.
 *
 * Two more keep a hit cheap. An entry carries its own count, which goes to the sketch only when it
 * leaves. And protection ends with disuse, not with a quota, so a hit never demotes another entry.
 */
export class TinyLfuEvictor implements Evictor {
  protected size: number = 0;
  protected readonly windowSize: WindowSize = new WindowSize();
  private inWindow: number = 0;
  private readonly lists: SlotLists = new SlotLists();
  private records: Int32Array = NO_INTEGERS;

  // What is known of keys that have left. It takes no room until the first eviction.
  private readonly sketch: FrequencySketch = new FrequencySketch();
  private readonly refused: GhostHistory = new GhostHistory();
  private readonly evicted: GhostHistory = new GhostHistory();
  /** The most entries held at any eviction. */
  private fullSize: number = 0;
  private sinceHalving: number = 0;

  grow(slotCount: number): void {
    this.lists.grow(slotCount);
    this.records = grown(this.records, slotCount * RECORD_SIZE);
  }

  add(slot: number, hash: number): void {
    const { lists, records, refused } = this;
    const absence = refused.take(hash);
    this.size++;
    if (this.isNearMiss(absence)) this.steer(1);
    if (this.isNearMiss(this.evicted.take(hash))) this.steer(-1);

    const record = slot * RECORD_SIZE;
    records[record + HASH] = hash;
    records[record + LAST_USE] = refused.now;
    records[record + COUNT] = Math.min(this.sketch.estimate(hash) + 1, MAX_COUNT);
    if (absence !== FORGOTTEN && this.hasEarnedProtection(slot, absence)) {
      lists.push(PROTECTED, slot);
    } else {
      lists.push(WINDOW, slot);
      records[record + COUNT] += IN_WINDOW;
      this.inWindow++;
    }
    const most = this.windowSize.mostOnAdd(this.size);
    while (this.inWindow > most) this.admit(lists.newer(WINDOW));
  }

  use(slot: number): void {
    const { lists, records } = this;
    const record = slot * RECORD_SIZE;
    const count = records[record + COUNT];
    records[record + LAST_USE] = this.refused.now;
    records[record + COUNT] = count + +(count < MAX_COUNT);
    lists.unlink(slot);
    lists.push(count < IN_WINDOW ? PROTECTED : WINDOW, slot);
  }

  remove(slot: number): void {
    this.size--;
    if (this.isInWindow(slot)) this.inWindow--;
    this.lists.unlink(slot);
    if (this.fullSize > 0) this.sketch.record(this.hashOf(slot), this.countOf(slot));
  }

  victim(isPinned?: (slot: number) => boolean): number {
    if (this.size > this.fullSize) this.growHistory();
    if (++this.sinceHalving >= this.fullSize * EVICTIONS_PER_HALVING) this.halveCounts();
    const least = this.windowSize.leastOnEviction(this.size);
    const candidate = this.lists.oldestUnpinned(WINDOW, isPinned);
    let loser = this.weakest(isPinned);
    if (loser === NO_SLOT) return candidate;
    // Unless the coming entry will overfill the window, the room is the main part's to give.
    if (candidate !== NO_SLOT && this.inWindow >= least) {
      if (!this.outranks(candidate, loser)) loser = candidate;
      else if (!this.isInWindow(loser)) this.admit(candidate);
    }
    (this.isInWindow(loser) ? this.refused : this.evicted).record(this.hashOf(loser));
    return loser;
  }

  /** The window comes last, so that adding entries in this order gives this order again. */
  *ranking(): Iterable<number> {
    yield* this.lists.slots(PROBATION);
    yield* this.lists.slots(PROTECTED);
    yield* this.lists.slots(WINDOW);
  }

  /** The entry that a candidate must beat, or `NO_SLOT`. */
  protected weakest(isPinned?: (slot: number) => boolean): number {
    return this.mainVictim(isPinned);
  }

  /** Whether the candidate deserves the victim's place. */
  protected outranks(candidate: number, victim: number): boolean {
    return this.countOf(candidate) - this.countOf(victim) > FREQUENCY_MARGIN;
  }

  /** Whether a key that is back in `slot`, after `absence`, is of more use than the victim. */
  protected returnsInTime(_slot: number, absence: number, victim: number): boolean {
    return absence < this.idleTime(victim);
  }

  /** Answers a near miss: 1 for a key that was refused, and -1 for one that was evicted. */
  protected steer(pull: number): void {
    this.windowSize.steer(pull, this.size);
  }

  protected countOf(slot: number): number {
    return this.records[slot * RECORD_SIZE + COUNT] & MAX_COUNT;
  }

  protected isInWindow(slot: number): boolean {
    return this.records[slot * RECORD_SIZE + COUNT] >= IN_WINDOW;
  }

  private hashOf(slot: number): number {
    return this.records[slot * RECORD_SIZE + HASH];
  }

  /** How many entries have left the window since the last use of `slot`. */
  private idleTime(slot: number): number {
    return this.refused.since(this.records[slot * RECORD_SIZE + LAST_USE]);
  }

  private isNearMiss(absence: number): boolean {
    return absence < MIN_NEAR_MISS || absence < this.size * NEAR_MISS_SHARE;
  }

  private hasEarnedProtection(slot: number, absence: number): boolean {
    const victim = this.mainVictim();
    if (victim === NO_SLOT || !this.returnsInTime(slot, absence, victim)) return false;
    // A wide window may keep an entry for longer than the main part would.
    return this.inWindow === 0 || this.idleTime(this.lists.newer(WINDOW)) <= this.idleTime(victim);
  }

  private mainVictim(isPinned?: (slot: number) => boolean): number {
    const unproven = this.lists.oldestUnpinned(PROBATION, isPinned);
    const proven = this.lists.oldestUnpinned(PROTECTED, isPinned);
    if (unproven === NO_SLOT || proven === NO_SLOT) return unproven || proven;
    // A wide window says that recency rules, and then protection counts for little.
    const mainShare = 1 - this.windowSize.share;
    const grace = 1 + PROTECTION * mainShare * mainShare;
    return this.idleTime(proven) > this.idleTime(unproven) * grace ? proven : unproven;
  }

  /** Moves an entry from the window to probation. */
  private admit(slot: number): void {
    this.lists.unlink(slot);
    this.lists.push(PROBATION, slot);
    this.records[slot * RECORD_SIZE + COUNT] -= IN_WINDOW;
    this.inWindow--;
    this.refused.tick();
  }

  private growHistory(): void {
    const entries = (this.fullSize = this.size);
    this.sketch.grow(entries);
    this.refused.grow(entries);
    // Only near misses matter here, and with four cells for each, few are overwritten.
    this.evicted.grow(Math.max(MIN_NEAR_MISS, entries * NEAR_MISS_SHARE) * 4);
  }

  private halveCounts(): void {
    const { records } = this;
    for (let i = COUNT; i < records.length; i += RECORD_SIZE) {
      records[i] = (records[i] & IN_WINDOW) + ((records[i] & MAX_COUNT) >> 1);
    }
    this.sketch.halve();
    this.sinceHalving = 0;
  }
}

/**
 * Keeps the entries used most often, resists scans and loops, and turns toward `lru` where only
 * recency counts. Choose it when a miss is costly: it takes more memory and time than `lru`.
 */
export const tinyLfu: EvictionPolicy = {
  usesHashes: true,
  isRebuildable: true,
  create: () => new TinyLfuEvictor(),
};
