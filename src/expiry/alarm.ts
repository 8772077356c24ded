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
  private timerDelay = Infinity;

  /** Asks for `job` to be woken in `delay` ms, in place of what it asked before. */
  request(job: Job, delay: number, hold: Hold): void {
    // The job goes to the back, so one that keeps throwing cannot starve the other.
    this.requests.delete(job);
    if (delay < Infinity) this.requests.set(job, { dueAt: this.clock.now() + delay, hold });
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
    if (dueAt === Infinity) return this.disarm();
    const now = this.clock.now();
    const wait = Math.ceil(Math.min(dueAt, this.timerDueAt) - now);
    const delay = Math.min(Math.max(0, wait), MAX_DELAY);
    // Timers stand still while a machine sleeps, so one may have all of its delay yet to run.
    if (delay < this.timerDelay) {
      this.timer?.cancel();
      this.timer = new Timer(this, delay);
      this.timerDueAt = now + delay;
      this.timerDelay = delay;
    }
    this.timer?.hold(holdsDictionary, holdsProcess);
  }

  private disarm(): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.timerDueAt = this.timerDelay = Infinity;
  }
}
