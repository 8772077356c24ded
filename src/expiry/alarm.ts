import { SystemClock } from './system-clock.js';
import { MAX_DELAY, Timer, type Sleeper } from './timer.js';

/** What a waiting job must keep alive: nothing, the dictionary, or the process as well. */
export type Hold = 'nothing' | 'dictionary' | 'process';

/** Work for the alarm. It may be woken early: it checks what is due, and asks again for the rest. */
export type Job = Sleeper;

/** A dictionary's one timer, shared by expiry and load timeouts. */
export class Alarm {
  readonly clock: SystemClock = new SystemClock();
  private readonly requests: Map<Job, { dueAt: number; hold: Hold }> = new Map();
  private timer: Timer | undefined = undefined;
  private timerDueAt = Infinity;

  /** Asks for `job` to be woken in `delay` ms, in place of what it asked before. */
  request(job: Job, delay: number, hold: Hold): void {
    if (delay === Infinity) this.requests.delete(job);
    else this.requests.set(job, { dueAt: this.clock.now() + delay, hold });
    this.arm();
  }

  /** Called by the timer. What a job throws goes uncaught, and the other job runs on a new timer. */
  wake(): void {
    this.clock.catchUp(this.timerDueAt);
    this.disarm();
    try {
      for (const job of [...this.requests.keys()]) job.wake();
    } finally {
      this.arm();
    }
  }

  private arm(): void {
    let dueAt = Infinity;
    let holdsDictionary = false;
    let holdsProcess = false;
    for (const request of this.requests.values()) {
      dueAt = Math.min(dueAt, request.dueAt);
      holdsDictionary ||= request.hold !== 'nothing';
      holdsProcess ||= request.hold === 'process';
    }
    if (dueAt === Infinity) {
      this.disarm();
    } else if (dueAt < this.timerDueAt) {
      this.disarm();
      const now = this.clock.now();
      const delay = Math.min(Math.max(0, Math.ceil(dueAt - now)), MAX_DELAY);
      this.timer = new Timer(this, delay);
      this.timerDueAt = Math.min(dueAt, now + delay);
    }
    this.timer?.hold(holdsDictionary, holdsProcess);
  }

  private disarm(): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.timerDueAt = Infinity;
  }
}
