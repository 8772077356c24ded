import { CostScale } from '../../src/policy/cost-scale.js';
import { type IsPinned, TinyLfuModel } from './tiny-lfu-model.js';

/** The rules of costAware for entries that differ, with no short cut. */
export class CostAwareModel extends TinyLfuModel {
  private readonly scale = new CostScale();
  private readonly bulks = new Map<number, () => number>();
  private readonly usedAt: number[] = [];
  private now = 0;
  private isWeighted = false;
  private hand = 0;
  private suspect = 0;
  private bar = Infinity;

  appraise(key: number, weight: number, cost: number | undefined) {
    const room = this.scale.weight(weight);
    const bulk = cost === undefined ? undefined : Math.fround(room / this.scale.cost(cost, false));
    this.bulks.set(key, () => bulk ?? room / this.scale.mean);
    this.isWeighted ||= weight !== 1;
  }

  override add(key: number) {
    this.usedAt[key] = ++this.now;
    super.add(key);
  }

  override use(key: number) {
    this.usedAt[key] = this.now;
    super.use(key);
  }

  override remove(key: number) {
    this.bulks.delete(key);
    super.remove(key);
  }

  override ranking() {
    const start = (this.size * 96) % (this.usedAt.length - 1);
    const { weakest } = this.search(start, 96, Infinity, () => false);
    const rank = (key: number) => (key === weakest ? Infinity : this.weakness(key));
    return super.ranking().sort((a, b) => rank(b) - rank(a));
  }

  protected override get narrowing() {
    return -1.6;
  }

  protected override handicap(key: number, victim: number) {
    return Math.sqrt(this.bulk(key) / this.bulk(victim));
  }

  protected override weakest(isPinned: IsPinned) {
    const { weakest, hand } = this.search(this.hand, this.isWeighted ? 96 : 12, this.bar, isPinned);
    if (!weakest) return 0;
    const weakness = this.weakness(weakest);
    this.bar = weakness > this.bar ? this.bar * 1.01 : Math.min(this.bar * 0.87, weakness * 1000);
    this.hand = hand;
    return (this.suspect = weakest);
  }

  protected override outranks(candidate: number, victim: number) {
    const worth = (key: number) => (this.counts[key] + 1) / this.bulk(key);
    return this.isStale(victim) || worth(candidate) > worth(victim) * 1.75;
  }

  private search(hand: number, length: number, bar: number, isPinned: IsPinned) {
    let weakest = this.mainVictim(isPinned);
    if (!weakest || this.isStale(weakest)) return { weakest, hand };
    const consider = (key: number) => {
      if (this.weakness(key) > this.weakness(weakest) && !isPinned(key)) weakest = key;
    };
    const lastKey = this.usedAt.length - 1;
    consider(this.suspect);
    for (let i = 0; i < Math.min(length, lastKey) && this.weakness(weakest) <= bar; i++) {
      consider((hand = (hand % lastKey) + 1));
    }
    return { weakest, hand };
  }

  private bulk(key: number) {
    return this.bulks.get(key)?.() ?? 0;
  }

  private weakness(key: number) {
    const bulk = this.bulk(key);
    const age = this.now - this.usedAt[key] + 1;
    const rarity = (age * (age + this.size * 0.3)) / (this.counts[key] + 1);
    const mainShare = 1 - this.windowSize.share;
    return bulk * bulk * rarity * (this.window.includes(key) ? 2 * mainShare * mainShare : 1);
  }

  private isStale(key: number) {
    return this.now - this.usedAt[key] > this.size * 64;
  }
}
