import { LazyContext } from './abort.js';

/** A caller's interest in a load. */
export interface Waiter<T> {
  resolve(result: T): void;
  reject(error: unknown): void;
}

/** A `refresh` loads one key, as a `single` does, but starts with nobody waiting. */
export type LoadKind = 'single' | 'refresh' | 'batch';

/** Stores a value that has arrived, in the way that the call which started its load asked. */
export type Keep<K, V> = (key: K, value: V) => void;

/** One call of a loader, and those who wait for it. */
export class Load<K, V> {
  readonly context: LazyContext = new LazyContext();
  readonly waiters: Waiter<V>[] = [];
  /** How many of `waiters` have gone, having aborted or been failed by another load. */
  departures = 0;
  /** True while the loader runs, up to its first `await`. */
  isStarting = false;
  isOver = false;
  /** What the loader gave: a value, or for a batch a map. */
  result: unknown = undefined;

  constructor(
    readonly kind: LoadKind,
    readonly keys: readonly K[],
    readonly keep: Keep<K, V> | undefined,
  ) {}

  /** Whether nobody is left to hear the result. */
  get isDeserted(): boolean {
    return this.departures === this.waiters.length;
  }

  /** Whether the result has a value for `key`, which is one of `keys`. */
  has(key: K): boolean {
    return this.kind !== 'batch' || (this.result as Map<K, V>).has(key);
  }

  get(key: K): V {
    return (this.kind === 'batch' ? (this.result as Map<K, V>).get(key) : this.result) as V;
  }
}
