import type { RemovalListener } from '../store/notices.js';
import type { BasicAbortSignal } from '../support/host.js';
import { LazyContext } from './abort.js';

/** A caller's interest in a load. */
export interface Waiter<T> {
  resolve(result: T): void;
  reject(error: unknown): void;
}

/** A `refresh` loads one key, as a `single` does, but began while the key was held. */
export type LoadKind = 'single' | 'refresh' | 'batch';

/** The options of one call, checked and copied. */
export interface Call<K, V> {
  readonly duration: number | undefined;
  readonly onRemoved: RemovalListener<K, V> | undefined;
  readonly tags: readonly string[] | undefined;
  readonly keeps: boolean;
  readonly signal: BasicAbortSignal | undefined;
  readonly waitUntil: ((promise: Promise<void>) => void) | undefined;
}

/** One call of a loader, and those who wait for it. */
export class Load<K, V> {
  readonly context: LazyContext = new LazyContext();
  isOver = false;
  /** Whether the deletions of tags are being kept for it. */
  isWatched = true;
  /** Whether it ended with the request that started it, so that its callers must start over. */
  isLost = false;
  /** Resolves once the loader has ended. */
  ending: Promise<unknown> | undefined = undefined;
  /** What the loader gave: a value, or for a batch a map. */
  result: unknown = undefined;
  /** The store's `costClock` when the loader was called, and then each key's share of the time. */
  cost: number | undefined = undefined;
  /** For each value that has a deleted tag, the moment from which callers may not have it. */
  outdatedAt: Map<K, number> | undefined = undefined;
  onEnd: (() => void) | undefined = undefined;
  // Most loads have one caller, and are spared the making of a set.
  private starter: Waiter<V> | undefined = undefined;
  private joiners: Set<Waiter<V>> | undefined = undefined;

  /** `call` started it, at the time `startedAt` and at the moment `since` of `TagDeletions`. */
  constructor(
    readonly kind: LoadKind,
    readonly keys: readonly K[],
    readonly call: Call<K, V> | undefined,
    readonly startedAt: number,
    readonly since: number,
  ) {}

  /** Whether nobody is left to hear the result. */
  get isDeserted(): boolean {
    return !this.starter && !this.joiners?.size;
  }

  add(waiter: Waiter<V>): void {
    if (this.isDeserted) this.starter = waiter;
    else (this.joiners ??= new Set()).add(waiter);
  }

  remove(waiter: Waiter<V>): void {
    if (this.starter === waiter) this.starter = undefined;
    this.joiners?.delete(waiter);
  }

  /** Answers every caller. A loader that never ends may keep the load alive, but not them. */
  tell(how: keyof Waiter<V>, what: unknown): void {
    const { starter, joiners } = this;
    this.starter = this.joiners = undefined;
    starter?.[how](what as V);
    if (joiners) for (const waiter of joiners) waiter[how](what as V);
  }

  /** Gives the load to the `waitUntil` of the call that started it, which may not stay for it. */
  handOver(): void {
    const waitUntil = this.call?.waitUntil;
    if (!this.isOver) waitUntil?.(new Promise((resolve) => (this.onEnd = resolve)));
  }

  /** Whether the result has a value for `key`, which is one of `keys`. */
  has(key: K): boolean {
    return this.kind !== 'batch' || (this.result as Map<K, V>).has(key);
  }

  get(key: K): V {
    return (this.kind === 'batch' ? (this.result as Map<K, V>).get(key) : this.result) as V;
  }

  /** Whether a caller who joined at `moment` needs another load for `key`. */
  isUseless(key: K, moment: number): boolean {
    return this.isLost || moment >= (this.outdatedAt?.get(key) ?? Infinity);
  }
}
