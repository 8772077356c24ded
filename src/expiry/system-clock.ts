/** Timers and the system time disagree by a millisecond or two without either having jumped. */
const TIMER_TOLERANCE = 50;
/** No more than this passes on the system's clock while a test runs fake timers ahead of it. */
const STANDSTILL = 1000;

/**
 * `Date.now`, made never to run backwards. Unlike `performance.now` it counts a laptop's sleep and
 * a frozen process, and every fake-timer library replaces it.
 */
export class SystemClock {
  /** How far this clock is ahead of the system time, which has been set back by that much. */
  lead = 0;
  private lastSystemTime = -Infinity;

  now(): number {
    const systemTime = Date.now();
    if (systemTime < this.lastSystemTime) this.lead += this.lastSystemTime - systemTime;
    this.lastSystemTime = systemTime;
    return systemTime + this.lead;
  }

  /** A timer set for `time` has fired, so that time has come, even if the system's was set back. */
  catchUp(time: number): void {
    const before = this.lastSystemTime;
    const lag = time - this.now();
    const moved = this.lastSystemTime - before;
    // A system time that all but stands still is a test's doing, and has not been set back.
    if (lag > TIMER_TOLERANCE && (moved < 0 || moved > STANDSTILL)) this.lead += lag;
  }
}
