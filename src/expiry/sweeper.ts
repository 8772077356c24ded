import type { Store } from '../store/store.js';
import type { Alarm, Job } from './alarm.js';
import type { Lifetimes } from './lifetimes.js';

/** A turn of the event loop is given back after this many ms of sweeping, callbacks included. */
const TURN_TIME = 4;
/** Steps between looks at the time: few, since each may call a slow callback. */
const BATCH_STEPS = 32;
/** Ends a turn where the time stands still while code runs, as it does on edge runtimes. */
const MAX_BATCHES = 512;

/** Removes dead entries when nobody calls the dictionary. */
export class Sweeper<K, V> implements Job {
  // What the alarm was last asked for, so that most calls need not ask again.
  private wakeAt = Infinity;
  private owesNotice = false;
  /** Half way to `wakeAt`. Asking again then corrects a timer that a machine's sleep has delayed. */
  private reviewAt = Infinity;

  constructor(
    private readonly store: Store<K, V>,
    private readonly lifetimes: Lifetimes<K, V>,
    private readonly alarm: Alarm,
  ) {}

  /** Keeps the alarm in step with the deadlines. Called after every change. */
  schedule(): void {
    const { lifetimes } = this;
    const { earliest } = lifetimes.deadlines;
    const isInStep =
      earliest === Infinity
        ? this.wakeAt === Infinity
        : this.wakeAt <= earliest &&
          lifetimes.now <= this.reviewAt &&
          this.owesNotice === lifetimes.owesNotice;
    if (!isInStep) this.request();
  }

  wake(): void {
    const { store, lifetimes } = this;
    const turnEnd = this.alarm.clock.now() + TURN_TIME;
    try {
      for (let batch = 0; batch < MAX_BATCHES; batch++) {
        const hasMore = lifetimes.removeDead(BATCH_STEPS);
        store.notices?.deliver(store.size);
        if (!hasMore || this.alarm.clock.now() >= turnEnd) break;
      }
    } finally {
      this.request();
    }
  }

  private request(): void {
    const { lifetimes } = this;
    this.wakeAt = lifetimes.deadlines.earliest;
    this.owesNotice = lifetimes.owesNotice;
    // Whatever brought a deadline forward has just read the clock.
    const delay = this.wakeAt - lifetimes.now;
    this.reviewAt = delay > 0 ? lifetimes.now + delay / 2 : Infinity;
    this.alarm.request(this, delay, this.owesNotice ? 'dictionary' : 'nothing');
  }
}
