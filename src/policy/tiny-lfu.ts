import { grown, NO_SLOT } from '../support/slots.js';
import { FrequencySketch } from './frequency-sketch.js';
import { GhostHistory } from './ghost-history.js';
import type { EvictionPolicy, Evictor } from './policy.js';
import { type ListId, SlotLists } from './slot-lists.js';

/** Probation and protected together are the main part. Bundlers inline an enum, which is faster. */
const enum Segment {
  Window,
  Probation,
  Protected,
}

/** The paper's window, which suits a workload with loops or steady popularity. */
const FIRST_WINDOW_SHARE = 0.01;
/** Some main part must remain, or nothing could show that the window has become too wide. */
const MAX_WINDOW_SHARE = 0.95;
/** The paper's share of the main part. The rest gives a newcomer time to be used again. */
const PROTECTED_SHARE = 0.8;
/** A miss is a near miss if a segment larger by this share of the cache would have had a hit. */
const NEAR_MISS_SHARE = 0.05;
/** In a small cache that share is too few entries to see a key return, and the window sticks. */
const MIN_NEAR_MISS = 16;
/** Entries by which a near miss moves the window's edge. With 1 it lags a change of workload. */
const WINDOW_STEP = 3;
/** A large cache takes larger steps, so that 500 near misses are enough to cross any cache. */
const MIN_STEP_SHARE = 0.002;
/** A lead of one is no evidence: in a loop, it only says whose turn came last. */
const FREQUENCY_MARGIN = 1;

/**
 * W-TinyLFU: Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy",
 * ACM Transactions on Storage, 2017.
 *
 * A new entry starts in the window, a small LRU list. When it reaches the old end it is a candidate
 * for the main part, and replaces the victim there only if the sketch finds it more frequent. The
 * main part is a segmented LRU: victims come from probation, and a use earns protection.
 *
 * Frequency alone is slow to notice change, so three rules are added to the paper's:
 * - The window is steered by near misses. A miss on a candidate just refused widens it, and a miss
 *   on a victim just evicted narrows it, so it settles where both parts gain as much from an entry.
 * - A refused key that returns while the victim has lain unused is protected at once. This is the
 *   test of LIRS (Jiang and Zhang, SIGMETRICS 2002), and lets a new working set displace an old one.
 * - Uses in the window are not counted, since a burst says little about the long run.
 */
class TinyLfuEvictor implements Evictor {
  private readonly lists: SlotLists = new SlotLists();
  private readonly sketch: FrequencySketch = new FrequencySketch();
  private readonly refused: GhostHistory = new GhostHistory();
  private readonly evicted: GhostHistory = new GhostHistory();

  // By slot. The time of the last use is by the clock of `refused`.
  private hashes: Int32Array = new Int32Array(0);
  private lastUses: Int32Array = new Int32Array(0);
  private segments: Uint8Array = new Uint8Array(0);

  /** The entries in each segment. */
  private readonly counts: Int32Array = new Int32Array(3);
  private size: number = 0;
  /** A share of the entries held, so that it stays right under weights or a new capacity. */
  private windowShare: number = FIRST_WINDOW_SHARE;

  grow(slotCount: number): void {
    const entries = slotCount - 1;
    this.lists.grow(slotCount);
    this.sketch.grow(entries);
    this.refused.grow(entries);
    // Only near misses matter here, and with four cells for each, few are overwritten.
    this.evicted.grow(nearMissLimit(entries) * 4);
    this.hashes = grown(this.hashes, slotCount);
    this.lastUses = grown(this.lastUses, slotCount);
    this.segments = grown(this.segments, slotCount);
  }

  add(slot: number, hash: number): void {
    const { refused } = this;
    const nearMiss = nearMissLimit(++this.size);
    const absence = refused.take(hash);
    if (absence < nearMiss) this.steer(1);
    if (this.evicted.take(hash) < nearMiss) this.steer(-1);

    const victim = this.mainVictim();
    const beatsVictim = victim !== NO_SLOT && absence < refused.since(this.lastUses[victim]);
    this.hashes[slot] = hash;
    this.lastUses[slot] = refused.now;
    this.sketch.increment(hash);
    this.enter(beatsVictim ? Segment.Protected : Segment.Window, slot);
    this.trim(Segment.Window, this.windowLimit());
    if (beatsVictim) this.trimProtected();
  }

  use(slot: number): void {
    const segment: Segment = this.segments[slot];
    this.lastUses[slot] = this.refused.now;
    this.move(segment === Segment.Window ? Segment.Window : Segment.Protected, slot);
    if (segment !== Segment.Window) this.sketch.increment(this.hashes[slot]);
    if (segment === Segment.Probation) this.trimProtected();
  }

  remove(slot: number): void {
    this.size--;
    this.leave(slot);
  }

  victim(isPinned?: (slot: number) => boolean): number {
    const { hashes, sketch } = this;
    const candidate = this.lists.oldestUnpinned(listOf(Segment.Window), isPinned);
    const victim = this.mainVictim(isPinned);
    if (victim === NO_SLOT) return candidate;
    // Unless the coming entry will overfill the window, the room is the main part's to give.
    if (candidate !== NO_SLOT && this.counts[Segment.Window] >= this.windowLimit()) {
      const lead = sketch.estimate(hashes[candidate]) - sketch.estimate(hashes[victim]);
      if (lead <= FREQUENCY_MARGIN) {
        this.refused.record(hashes[candidate]);
        return candidate;
      }
      this.move(Segment.Probation, candidate);
    }
    this.evicted.record(hashes[victim]);
    return victim;
  }

  /** The window comes last, so that adding entries in this order gives this order again. */
  *ranking(): Iterable<number> {
    yield* this.lists.slots(listOf(Segment.Probation));
    yield* this.lists.slots(listOf(Segment.Protected));
    yield* this.lists.slots(listOf(Segment.Window));
  }

  private mainVictim(isPinned?: (slot: number) => boolean): number {
    const { lists } = this;
    return (
      lists.oldestUnpinned(listOf(Segment.Probation), isPinned) ||
      lists.oldestUnpinned(listOf(Segment.Protected), isPinned)
    );
  }

  private windowLimit(): number {
    return Math.max(1, (this.size * this.windowShare) | 0);
  }

  private steer(direction: 1 | -1): void {
    const share = this.windowShare + direction * Math.max(WINDOW_STEP / this.size, MIN_STEP_SHARE);
    this.windowShare = Math.max(0, Math.min(share, MAX_WINDOW_SHARE));
  }

  private trimProtected(): void {
    const mainSize = this.size - this.counts[Segment.Window];
    // Rounded, since passing a fraction would allocate.
    this.trim(Segment.Protected, (mainSize * PROTECTED_SHARE) | 0);
  }

  /** Moves a segment's oldest entries to probation, until it is within `limit`. */
  private trim(segment: Segment, limit: number): void {
    while (this.counts[segment] > limit) {
      this.move(Segment.Probation, this.lists.newer(listOf(segment)));
    }
  }

  private move(segment: Segment, slot: number): void {
    this.leave(slot);
    this.enter(segment, slot);
  }

  private enter(segment: Segment, slot: number): void {
    this.lists.push(listOf(segment), slot);
    this.segments[slot] = segment;
    this.counts[segment]++;
  }

  private leave(slot: number): void {
    this.lists.unlink(slot);
    this.counts[this.segments[slot]]--;
  }
}

function nearMissLimit(entries: number): number {
  return Math.max(MIN_NEAR_MISS, Math.ceil(entries * NEAR_MISS_SHARE));
}

/** Subtracts, since negating would give -0, which is not an integer to the engine. */
function listOf(segment: Segment): ListId {
  return (0 - segment) as ListId;
}

/**
 * Keeps the entries used most often, resists scans and loops, and turns toward `lru` where only
 * recency counts. Choose it when a miss is costly: it takes more memory and time than `lru`.
 */
export const tinyLfu: EvictionPolicy = { usesHashes: true, create: () => new TinyLfuEvictor() };
