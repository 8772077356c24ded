import { runawayError } from '../support/errors.js';

/** Why a value left a cache. */
export type RemovalReason = 'evicted' | 'expired' | 'replaced' | 'deleted' | 'cleared';

/** Told of each stored value that leaves a cache, once the cache is consistent again. */
export type RemovalListener<K, V> = (value: V, key: K, reason: RemovalReason) => void;

/** A notice is a listener and its three arguments, laid flat so that posting allocates nothing. */
const NOTICE_LENGTH = 4;
/** A queue that a burst has made longer than this is given back. */
const MAX_IDLE_QUEUE = 256;
/** Callbacks may cause this many more notices, and four for each entry, before writes are refused. */
const CASCADE_ALLOWANCE = 10_000;

/**
 * Removals waiting to be told. An operation posts them as it goes and delivers them when it is
 * done. What a callback's own calls post joins the same queue, so the stack never deepens.
 */
export class Notices<K, V> {
  /** Told of evictions only. Replaced, never changed in place. */
  evictionListeners: readonly RemovalListener<K, V>[] = [];
  private readonly queue: unknown[] = [];
  private posted = 0;
  private delivered = 0;
  private runawayAt = Infinity;

  constructor(readonly onRemoved?: RemovalListener<K, V>) {}

  /** Queues the calls for one removal. An entry's own listener stands in for `onRemoved`. */
  post(value: V, key: K, reason: RemovalReason, own?: RemovalListener<K, V>): void {
    const listener = own ?? this.onRemoved;
    if (listener) this.enqueue(listener, value, key, reason);
    if (reason !== 'evicted') return;
    for (const listener of this.evictionListeners) this.enqueue(listener, value, key, reason);
  }

  /** Makes every queued call, then throws the first error that one of them threw. */
  deliver(entryCount: number): void {
    if (this.posted === 0 || this.delivered > 0) return;
    const { queue } = this;
    let errors: unknown[] | undefined;
    this.runawayAt = (CASCADE_ALLOWANCE + this.posted + 4 * entryCount) * NOTICE_LENGTH;
    while (this.delivered < this.posted) {
      const listener = this.take() as RemovalListener<K, V>;
      try {
        listener(this.take() as V, this.take() as K, this.take() as RemovalReason);
      } catch (error) {
        errors ??= [error];
      }
    }
    if (queue.length > MAX_IDLE_QUEUE) queue.length = 0;
    this.posted = this.delivered = 0;
    if (errors) throw errors[0];
  }

  /** Called before a write. Refusing it ends an endless cascade, and every notice is still told. */
  checkNotRunaway(): void {
    if (this.delivered > this.runawayAt) throw runawayError();
  }

  private enqueue(listener: RemovalListener<K, V>, value: V, key: K, reason: RemovalReason): void {
    const { queue } = this;
    queue[this.posted++] = listener;
    queue[this.posted++] = value;
    queue[this.posted++] = key;
    queue[this.posted++] = reason;
  }

  private take(): unknown {
    const item = this.queue[this.delivered];
    this.queue[this.delivered++] = undefined;
    return item;
  }
}
