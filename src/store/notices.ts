import { runawayError } from '../support/errors.js';

/** Why a value left a cache. */
export type RemovalReason = 'evicted' | 'expired' | 'replaced' | 'deleted' | 'cleared';

/** Told of each stored value that leaves a cache, once the cache is consistent again. */
export type RemovalListener<K, V> = (value: V, key: K, reason: RemovalReason) => void;

type Notice<K, V> = [listener: RemovalListener<K, V>, value: V, key: K, reason: RemovalReason];

/** Callbacks may cause this many more notices, and four for each entry, before writes are refused. */
const CASCADE_ALLOWANCE = 10_000;

/**
 * Removals waiting to be told. An operation posts them as it goes and delivers them when it is
 * done. What a callback's own calls post joins the same queue, so the stack never deepens.
 */
export class Notices<K, V> {
  /** Told of every removal, after `onRemoved`. */
  readonly listeners: Set<RemovalListener<K, V>> = new Set();
  private queue: Notice<K, V>[] = [];
  /** How many more notices may be told before writes are refused. Endless between deliveries. */
  private budget = Infinity;

  constructor(readonly onRemoved?: RemovalListener<K, V>) {}

  /** Queues the calls for one removal. An entry's own listener stands in for `onRemoved`. */
  post(value: V, key: K, reason: RemovalReason, own = this.onRemoved): void {
    if (own) this.queue.push([own, value, key, reason]);
    for (const listener of this.listeners) this.queue.push([listener, value, key, reason]);
  }

  /** Makes every queued call, then throws the first error that one of them threw. */
  deliver(entryCount: number): void {
    if (this.queue.length === 0 || this.budget < Infinity) return;
    let errors: unknown[] | undefined;
    this.budget = CASCADE_ALLOWANCE + this.queue.length + 4 * entryCount;
    for (const [listener, value, key, reason] of this.queue) {
      this.budget--;
      try {
        listener(value, key, reason);
      } catch (error) {
        errors ??= [error];
      }
    }
    this.queue = [];
    this.budget = Infinity;
    if (errors) throw errors[0];
  }

  /** Called before a write. Refusing it ends an endless cascade, and every notice is still told. */
  checkBudget(): void {
    if (this.budget < 0) throw runawayError();
  }
}
