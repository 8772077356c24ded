/** Half the paper's window: loops want none, and near misses soon widen it for other workloads. */
const FIRST_SHARE = 0.005;
/** Some main part must remain, or nothing could show that the window has become too wide. */
const MAX_SHARE = 0.98;

/** In entries: the step while near misses pull both ways, when a larger one would only jitter. */
const CALM_STEP = 1;
/** As a share of the cache: the step while they all widen the window. Then 80 cross any cache. */
const HASTY_WIDENING = 0.0125;
/** Narrowing is slower, since a window too narrow is what loses to `lru`. */
const HASTY_NARROWING = 0.0045;
/** The trend is the mean direction of about this many near misses. */
const TREND_LENGTH = 40;

/** The slack fades by this factor, in the time that it takes to add as many entries as are held. */
const SLACK_FADE = 0.3;
/** A cache that is made smaller evicts a long run too, which must not unbind the window. */
const MAX_SLACK_SHARE = 0.15;
/** Light entries come in runs longer than those that a heavy one evicts. */
const OVERRUN = 2;

/**
 * Decides how many entries the window of `tinyLfu` should hold. It is a share of those in the cache,
 * so that it stays right under weights or a new capacity.
 *
 * Under weights, one entry may evict many, and many may then come in with no eviction. Were the
 * window held to its size, each swing would evict from the main part and refill it with no contest.
 * So the window has slack, as much as the longest recent run of evictions, and takes the swings.
 */
export class WindowSize {
  share: number = FIRST_SHARE;
  /** From -1, when near misses all narrow the window, to 1. It starts in haste to widen. */
  private trend: number = 1;
  private slack: number = 0;
  /** The evictions since an entry was last added. */
  private run: number = 0;

  /** Notes a near miss. A `pull` of 1 widens the window by a step, and -1 narrows it. */
  steer(pull: number, size: number): void {
    const direction = Math.sign(pull);
    this.trend += (direction - this.trend) / TREND_LENGTH;
    const haste = Math.max(0, this.trend * direction) ** 2;
    const step = Math.max(CALM_STEP / size, haste * (pull > 0 ? HASTY_WIDENING : HASTY_NARROWING));
    this.share = Math.max(0, Math.min(this.share + pull * step, MAX_SHARE));
  }

  /** Notes an eviction. Returns the least that the window must hold for its oldest to be at stake. */
  leastOnEviction(size: number): number {
    if (this.run++ > this.slack) this.slack = Math.min(this.run - 1, size * MAX_SLACK_SHARE);
    return this.target(size) - (this.slack | 0);
  }

  /** Notes a new entry. Returns the most that the window may hold. */
  mostOnAdd(size: number): number {
    this.run = 0;
    this.slack -= (this.slack * SLACK_FADE) / size;
    // Rounded, since returning a fraction would allocate.
    return this.target(size) + ((this.slack * OVERRUN) | 0);
  }

  private target(size: number): number {
    return Math.max(1, (size * this.share) | 0);
  }
}
