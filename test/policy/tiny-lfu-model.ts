import { FrequencySketch } from '../../src/policy/frequency-sketch.js';
import { GhostHistory } from '../../src/policy/ghost-history.js';
import { hashOf } from './driver.js';

/** The rules of tinyLfu over plain arrays, oldest first. Its sketch and histories are the real ones. */
export class TinyLfuModel {
  window: number[] = [];
  probation: number[] = [];
  protected: number[] = [];
  share = 0.01;
  private readonly lastUse = new Map<number, number>();
  private readonly sketch = new FrequencySketch();
  private readonly refused = new GhostHistory();
  private readonly evicted = new GhostHistory();

  constructor(entries: number) {
    this.sketch.grow(entries);
    this.refused.grow(entries);
    this.evicted.grow(Math.max(64, entries / 5));
  }

  add(key: number) {
    const size = this.size + 1;
    const step = Math.max(3 / size, 0.002);
    const nearMiss = Math.max(16, size * 0.05);
    const absence = this.refused.take(hashOf(key));
    if (absence < nearMiss) this.share = Math.min(0.95, this.share + step);
    if (this.evicted.take(hashOf(key)) < nearMiss) this.share = Math.max(0, this.share - step);

    const [victim] = [...this.probation, ...this.protected];
    const isProven = victim && this.refused.now - absence > this.lastUse.get(victim)!;
    (isProven ? this.protected : this.window).push(key);
    this.lastUse.set(key, this.refused.now);
    this.sketch.increment(hashOf(key));
    while (this.window.length > this.windowLimit) this.probation.push(this.window.shift()!);
    if (isProven) this.demote();
  }

  use(key: number) {
    const wasInWindow = this.window.includes(key);
    const wasOnProbation = this.probation.includes(key);
    this.remove(key);
    (wasInWindow ? this.window : this.protected).push(key);
    this.lastUse.set(key, this.refused.now);
    if (!wasInWindow) this.sketch.increment(hashOf(key));
    if (wasOnProbation) this.demote();
  }

  remove(key: number) {
    for (const list of [this.window, this.probation, this.protected]) {
      if (list.includes(key)) list.splice(list.indexOf(key), 1);
    }
  }

  evict(isPinned: (key: number) => boolean) {
    const key = this.choose(isPinned);
    this.remove(key);
    return key;
  }

  private choose(isPinned: (key: number) => boolean) {
    const candidate = this.window.find((key) => !isPinned(key));
    const victim = [...this.probation, ...this.protected].find((key) => !isPinned(key));
    if (!victim) return candidate ?? 0;
    if (candidate && this.window.length >= this.windowLimit) {
      if (this.sketch.estimate(hashOf(candidate)) < this.sketch.estimate(hashOf(victim)) + 2) {
        this.refused.record(hashOf(candidate));
        return candidate;
      }
      this.remove(candidate);
      this.probation.push(candidate);
    }
    this.evicted.record(hashOf(victim));
    return victim;
  }

  private demote() {
    while (this.protected.length > (this.size - this.window.length) * 0.8) {
      this.probation.push(this.protected.shift()!);
    }
  }

  private get size() {
    return this.window.length + this.probation.length + this.protected.length;
  }

  private get windowLimit() {
    return Math.max(1, Math.floor(this.size * this.share));
  }
}
