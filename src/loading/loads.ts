import type { Alarm } from '../expiry/alarm.js';
import { describe, LoadTimeoutError } from '../support/errors.js';
import { runUnattended, throwUncaught, type BasicAbortSignal } from '../support/host.js';
import { onAbort, type LoadContext } from './abort.js';
import { checkBatchResult } from './batch-result.js';
import { Load, type Keep, type LoadKind, type Waiter } from './load.js';
import { Timeouts } from './timeouts.js';

/** What loads need of their dictionary. */
export interface LoadOwner<K> {
  /** Delivers the removal notices that storing has caused. */
  deliverNotices(): void;
  onRefreshError: ((error: unknown, key: K) => void) | undefined;
}

/**
 * The loads in flight. A load stores a key's value only if it is still the one listed for that key,
 * so taking it off the list (detaching it) is all that an invalidation needs to do.
 */
export class Loads<K, V> {
  private readonly byKey: Map<K, Load<K, V>> = new Map();
  private readonly timeouts: Timeouts<Load<K, V>> | undefined = undefined;

  constructor(
    private readonly owner: LoadOwner<K>,
    timeout: number,
    alarm: Alarm,
  ) {
    if (timeout < Infinity) {
      this.timeouts = new Timeouts(timeout, alarm, (load) =>
        this.abort(load, new LoadTimeoutError(load.keys, timeout)),
      );
    }
  }

  /** How many keys are being loaded. */
  get size(): number {
    return this.byKey.size;
  }

  has(key: K): boolean {
    return this.byKey.has(key);
  }

  /** The load that a caller for `key` should wait for, if there is one. */
  joinable(key: K): Load<K, V> | undefined {
    const load = this.byKey.get(key);
    if (load?.isStarting) {
      throw new Error(`The loader of ${describe(key)} asked for that key, and would wait for ever`);
    }
    return load;
  }

  detach(key: K): void {
    this.byKey.delete(key);
  }

  detachAll(): void {
    this.byKey.clear();
  }

  /** Lists a new load. Its first caller should wait before `start`, as the loader may abort it. */
  open(kind: LoadKind, keys: readonly K[], keep: Keep<K, V> | undefined): Load<K, V> {
    const load = new Load(kind, keys, keep);
    for (const key of keys) this.byKey.set(key, load);
    this.timeouts?.watch(load);
    return load;
  }

  /** Calls the loader. Even a synchronous end comes later, so calls of the same tick share it. */
  start<T>(load: Load<K, V>, loader: (what: T, context: LoadContext) => unknown, what: T): void {
    let outcome: Promise<unknown>;
    load.isStarting = true;
    try {
      outcome = Promise.resolve(loader(what, load.context));
    } catch (error) {
      outcome = Promise.reject(error);
    }
    load.isStarting = false;
    outcome.then(
      (result) => this.succeed(load, result),
      (error: unknown) => this.fail(load, error),
    );
  }

  /** A load's result. Each caller has a promise of its own, so an ignored failure is reported. */
  waitFor(load: Load<K, V>, signal: BasicAbortSignal | undefined): Promise<V> {
    if (signal) return this.waitForAll([load], signal).then(() => load.result as V);
    return new Promise((resolve, reject) => load.waiters.push({ resolve, reject }));
  }

  /** Resolves when all of `loads` have, and rejects when one does or `signal` fires. */
  waitForAll(loads: readonly Load<K, V>[], signal: BasicAbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      let remaining = loads.length;
      let hasGone = false;
      const waiter: Waiter<V> = {
        resolve() {
          if (--remaining > 0) return;
          stopWatching?.();
          resolve();
        },
        reject(error) {
          if (hasGone) return;
          hasGone = true;
          for (const load of loads) load.departures++;
          stopWatching?.();
          reject(error);
        },
      };
      const stopWatching =
        signal &&
        onAbort(signal, () => {
          waiter.reject(signal.reason);
          // Callers join a refresh only once its entry has gone, so they may end it like any load.
          for (const load of loads) if (load.isDeserted) this.abort(load, signal.reason);
        });
      for (const load of loads) load.waiters.push(waiter);
    });
  }

  private abort(load: Load<K, V>, reason: unknown): void {
    if (load.isOver) return;
    this.fail(load, reason);
    load.context.abort(reason);
  }

  private succeed(load: Load<K, V>, result: unknown): void {
    if (load.isOver) return;
    load.result = result;
    try {
      if (load.kind === 'batch') checkBatchResult(load.keys, result);
      for (const key of load.keys) {
        if (this.unlist(key, load) && load.has(key)) load.keep?.(key, load.get(key));
      }
    } catch (error) {
      this.fail(load, error);
      runUnattended(() => this.owner.deliverNotices());
      return;
    }
    this.end(load);
    try {
      this.owner.deliverNotices();
    } catch (error) {
      // A removal callback's error goes to the callers, as it does from `set`.
      if (load.isDeserted) throwUncaught(error);
      for (const waiter of load.waiters) waiter.reject(error);
      return;
    }
    for (const waiter of load.waiters) waiter.resolve(result as V);
  }

  private fail(load: Load<K, V>, error: unknown): void {
    if (load.isOver) return;
    for (const key of load.keys) this.unlist(key, load);
    this.end(load);
    for (const waiter of load.waiters) waiter.reject(error);
    const { onRefreshError } = this.owner;
    if (load.kind === 'refresh') runUnattended(() => onRefreshError?.(error, load.keys[0]));
  }

  private end(load: Load<K, V>): void {
    load.isOver = true;
    this.timeouts?.unwatch(load);
  }

  /** Takes `load` off the list for `key`. Returns false if it had been detached. */
  private unlist(key: K, load: Load<K, V>): boolean {
    return this.byKey.get(key) === load && this.byKey.delete(key);
  }
}
