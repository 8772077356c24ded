import { FrequencySketch } from '../../src/policy/frequency-sketch.js';
import { FORGOTTEN, GhostHistory } from '../../src/policy/ghost-history.js';
import { WindowSize } from '../../src/policy/window-size.js';
import { hashOf } from './driver.js';

export type IsPinned = (key: number) => boolean;

/** The rules of tinyLfu over plain arrays, oldest first. The parts tested elsewhere are the real ones. */
export class TinyLfuModel {
  window: number[] = [];
  probation: number[] = [];
  protected: number[] = [];
  readonly windowSize = new WindowSize();
  readonly counts: number[] = [];
  private readonly lastUse: number[] = [];
  private readonly sketch = new FrequencySketch();
  private readonly refused = new GhostHistory();
  private readonly evicted = new GhostHistory();
  private peak = 0;
  private evictions = 0;

  add(key: number) {
    const size = this.size + 1;
    const nearMiss = Math.max(16, size * 0.05);
    const absence = this.refused.take(hashOf(key));
    if (absence < nearMiss) this.windowSize.steer(1, size);
    if (this.evicted.take(hashOf(key)) < nearMiss) this.windowSize.steer(this.narrowing, size);

    const victim = this.mainVictim(() => false);
    const isProven =
      victim &&
      absence !== FORGOTTEN &&
      absence * this.handicap(key, victim) < this.idle(victim) &&
      !(this.idle(this.window[0]) > this.idle(victim));
    (isProven ? this.protected : this.window).push(key);
    this.lastUse[key] = this.refused.now;
    this.counts[key] = Math.min(15, this.sketch.estimate(hashOf(key)) + 1);
    const most = this.windowSize.mostOnAdd(size);
    while (this.window.length > most) this.admit(this.window[0]);
  }

  use(key: number) {
    const wasInWindow = this.window.includes(key);
    this.unlist(key);
    (wasInWindow ? this.window : this.protected).push(key);
    this.lastUse[key] = this.refused.now;
    if (!wasInWindow) this.counts[key] = Math.min(15, this.counts[key] + 1);
  }

  remove(key: number) {
    this.unlist(key);
    if (this.peak > 0) this.sketch.record(hashOf(key), this.counts[key]);
  }

  victim(isPinned: IsPinned) {
    this.peak = Math.max(this.peak, this.size);
    this.sketch.grow(this.peak);
    this.refused.grow(this.peak);
    this.evicted.grow(Math.max(64, this.peak / 5));
    if (++this.evictions >= this.peak * 20) {
      this.evictions = 0;
      this.sketch.halve();
      this.counts.forEach((count, key) => (this.counts[key] = count >> 1));
    }
    const isWindowFull = this.window.length >= this.windowSize.leastOnEviction(this.size);
    const candidate = this.window.find((key) => !isPinned(key));
    const victim = this.weakest(isPinned);
    if (!victim) return candidate ?? 0;
    if (candidate && isWindowFull) {
      if (!this.outranks(candidate, victim)) {
        this.refused.record(hashOf(candidate));
        return candidate;
      }
      if (!this.window.includes(victim)) this.admit(candidate);
    }
    (this.window.includes(victim) ? this.refused : this.evicted).record(hashOf(victim));
    return victim;
  }

  ranking() {
    return [...this.probation, ...this.protected, ...this.window];
  }

  get size() {
    return this.window.length + this.probation.length + this.protected.length;
  }

  protected get narrowing() {
    return -1;
  }

  protected handicap(...keys: number[]): number;
  protected handicap() {
    return 1;
  }

  protected weakest(isPinned: IsPinned) {
    return this.mainVictim(isPinned);
  }

  protected outranks(candidate: number, victim: number) {
    return this.counts[candidate] >= this.counts[victim] + 2;
  }

  protected mainVictim(isPinned: IsPinned) {
    const unproven = this.probation.find((key) => !isPinned(key)) ?? 0;
    const proven = this.protected.find((key) => !isPinned(key)) ?? 0;
    const grace = 1 + 2 * (1 - this.windowSize.share) ** 2;
    return !unproven || this.idle(proven) > this.idle(unproven) * grace ? proven : unproven;
  }

  /** `NaN` for no key, which fails every comparison. */
  private idle(key: number) {
    return this.refused.now - this.lastUse[key];
  }

  private admit(key: number) {
    this.unlist(key);
    this.probation.push(key);
    this.refused.tick();
  }

  private unlist(key: number) {
    for (const list of [this.window, this.probation, this.protected]) {
      if (list.includes(key)) list.splice(list.indexOf(key), 1);
    }
  }
}
