import { grown, NO_SLOT } from '../support/slots.js';
import { FrequencySketch } from './frequency-sketch.js';
import { GhostHistory } from './ghost-history.js';
import type { EvictionPolicy, Evictor } from './policy.js';
import { type ListId, SlotLists } from './slot-lists.js';

const WINDOW = 0;
const PROBATION = -1;
const PROTECTED = -2;

/** W-TinyLFU: Einziger, Friedman and Manes, "TinyLFU", ACM Transactions on Storage, 2017. */
class TinyLfuEvictor implements Evictor {
  private readonly lists: SlotLists = new SlotLists();
  private readonly sketch: FrequencySketch = new FrequencySketch();
  private readonly refused: GhostHistory = new GhostHistory();
  private readonly evicted: GhostHistory = new GhostHistory();
  private hashes: Int32Array = new Int32Array(0);
  private segments: Uint8Array = new Uint8Array(0);
  private readonly counts: Int32Array = new Int32Array(3);
  private size: number = 0;
  private widening: number = 0;
  private samples: number = 0;

  grow(slotCount: number): void {
    this.lists.grow(slotCount);
    this.sketch.grow(slotCount);
    this.refused.grow(slotCount / 20);
    this.evicted.grow(slotCount / 20);
    this.hashes = grown(this.hashes, slotCount);
    this.segments = grown(this.segments, slotCount);
  }

  add(slot: number, hash: number): void {
    const size = ++this.size;
    if (this.refused.holds(hash, size / 20) && this.window() < size * 0.95) this.widening++;
    if (this.evicted.holds(hash, size / 20) && this.window() > 1) this.widening--;
    this.hashes[slot] = hash;
    this.count(slot);
    this.enter(WINDOW, slot);
    while (this.counts[0] > this.window()) this.move(PROBATION, this.lists.newer(WINDOW));
  }

  use(slot: number): void {
    this.count(slot);
    this.move(this.segments[slot] ? PROTECTED : WINDOW, slot);
    while (this.counts[2] > (this.size - this.counts[0]) * 0.8) {
      this.move(PROBATION, this.lists.newer(PROTECTED));
    }
  }

  remove(slot: number): void {
    this.size--;
    this.leave(slot);
  }

  victim(isPinned?: (slot: number) => boolean): number {
    const { lists, hashes, sketch } = this;
    const candidate = lists.oldest(WINDOW, isPinned);
    const victim = lists.oldest(PROBATION, isPinned) || lists.oldest(PROTECTED, isPinned);
    if (victim === NO_SLOT) return candidate;
    if (candidate !== NO_SLOT && this.counts[0] >= this.window()) {
      if (sketch.estimate(hashes[candidate]) <= sketch.estimate(hashes[victim])) {
        this.refused.record(hashes[candidate]);
        return candidate;
      }
      this.move(PROBATION, candidate);
    }
    this.evicted.record(hashes[victim]);
    return victim;
  }

  *ranking(): Iterable<number> {
    for (const list of [PROBATION, PROTECTED, WINDOW] as const) yield* this.lists.slots(list);
  }

  private window(): number {
    return Math.max(1, Math.floor(this.size / 100) + this.widening);
  }

  private count(slot: number): void {
    this.sketch.increment(this.hashes[slot]);
    if (++this.samples < this.size * 20) return;
    this.samples = 0;
    this.sketch.halve();
  }

  private move(list: ListId, slot: number): void {
    this.leave(slot);
    this.enter(list, slot);
  }

  private enter(list: ListId, slot: number): void {
    this.lists.push(list, slot);
    this.counts[(this.segments[slot] = 0 - list)]++;
  }

  private leave(slot: number): void {
    this.lists.unlink(slot);
    this.counts[this.segments[slot]]--;
  }
}

/** Keeps the entries used most often, and adapts to workloads where recency counts for more. */
export const tinyLfu: EvictionPolicy = { usesHashes: true, create: () => new TinyLfuEvictor() };
