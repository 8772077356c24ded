import { readDuration } from '../expiry/options.js';
import type { LoadContext } from '../loading/abort.js';
import type { Keep, Load } from '../loading/load.js';
import { Loads } from '../loading/loads.js';
import { refuse } from '../support/checks.js';
import { NO_SLOT } from '../support/slots.js';
import {
  checkCall,
  checkTaskOptions,
  type LoadOptions,
  type TimedTaskDictionaryOptions,
} from './task-options.js';
import { TimedEngine } from './timed-engine.js';
import type { EntryOptions } from './timed-options.js';

/** Loads the value for one key. */
export type Loader<K, V> = (key: K, context: LoadContext) => V | PromiseLike<V>;

/** Loads several keys at once. It leaves out of its `Map` those that have no value. */
export type BatchLoader<K, V> = (
  keys: K[],
  context: LoadContext,
) => ReadonlyMap<K, V> | PromiseLike<ReadonlyMap<K, V>>;

/** The engine of a timed dictionary that loads its values. */
export class TaskEngine<K, V> extends TimedEngine<K, V> {
  readonly loads: Loads<K, V>;
  private readonly refreshAge: number;
  private readonly keepByDefault: Keep<K, V> = (key, value) => super.write(key, value);

  constructor(options: TimedTaskDictionaryOptions<K, V>) {
    const { refreshAfter = Infinity } = checkTaskOptions(options);
    super(options, refreshAfter < Infinity);
    this.refreshAge = refreshAfter;
    const owner = { deliverNotices: () => this.notify(), onRefreshError: options.onRefreshError };
    this.loads = new Loads(owner, readDuration('loadTimeout', options.loadTimeout), this.alarm);
  }

  /** The value for `key`: the one held, or that of the load in flight, or else `loader`'s. */
  getOrCreate(key: K, loader: Loader<K, V>, options?: LoadOptions<K, V>): Promise<V> {
    // Not `async`, which would cost a miss two more turns of the microtask queue.
    try {
      checkCall(loader, options);
      const slot = this.useSlot(key);
      if (slot === NO_SLOT) return this.load(key, loader, options);
      const value = this.store.values[slot] as V;
      if (this.refreshAge < Infinity && this.lifetimes.ageOf(slot) >= this.refreshAge) {
        this.refresh(key, loader, options);
      }
      return Promise.resolve(value);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /**
   * The values for `keys`, in the order asked. `loader` is called at most once, for the keys that
   * are neither held nor in flight. Keys that it leaves out are left out here too.
   */
  async getOrCreateMany(
    keys: Iterable<K>,
    loader: BatchLoader<K, V>,
    options?: LoadOptions<K, V>,
  ): Promise<Map<K, V>> {
    if (typeof keys !== 'object' || !keys?.[Symbol.iterator]) refuse('keys', 'a list', keys);
    const asked = new Set(keys);
    checkCall(loader, options);
    const values = new Map<K, V>();
    const sources = new Map<K, Load<K, V>>();
    const missing: K[] = [];
    for (const key of asked) {
      const slot = this.useSlot(key);
      // Set for every key, to fix the order.
      values.set(key, this.store.values[slot] as V);
      if (slot !== NO_SLOT) continue;
      const load = this.loads.joinable(key);
      if (load) sources.set(key, load);
      else missing.push(key);
    }
    if (sources.size + missing.length === 0) return values;

    const batch = missing.length > 0 && this.loads.open('batch', missing, this.keeper(options));
    if (batch) for (const key of missing) sources.set(key, batch);
    const arrival = this.notifyWith(
      this.loads.waitForAll([...new Set(sources.values())], options?.signal),
    );
    // The loader gets a copy, which it may take apart.
    if (batch) this.loads.start(batch, loader, [...missing]);
    await arrival;

    for (const [key, load] of sources) {
      if (load.has(key)) values.set(key, load.get(key));
      else values.delete(key);
    }
    return values;
  }

  /** Removes `key`, and returns whether it was held. Its load, if any, will not be stored. */
  override delete(key: K): boolean {
    this.loads.detach(key);
    return super.delete(key);
  }

  /** Removes the entries that `predicate` accepts, and returns how many. Detaches every load. */
  override deleteWhere(
    predicate: (value: V, key: K) => boolean,
    entries: () => Iterable<[K, V]>,
  ): number {
    this.loads.detachAll();
    return super.deleteWhere(predicate, entries);
  }

  /** Only `set` comes here. It outdates a load, even if its value finds no room. */
  override write(key: K, value: V, options?: EntryOptions<K, V>): number {
    const slot = super.write(key, value, options);
    this.loads.detach(key);
    return slot;
  }

  override removeAll(): void {
    super.removeAll();
    this.loads.detachAll();
  }

  /** Joins the load for `key`, or starts one. */
  private load(key: K, loader: Loader<K, V>, options?: LoadOptions<K, V>): Promise<V> {
    const joined = this.loads.joinable(key);
    if (joined?.kind === 'batch') {
      return this.notifyWith(this.joinBatch(joined, key, loader, options));
    }
    const load = joined ?? this.loads.open('single', [key], this.keeper(options));
    const value = this.notifyWith(this.loads.waitFor(load, options?.signal));
    if (!joined) this.loads.start(load, loader, key);
    return value;
  }

  /** If the batch leaves `key` out, the call starts over with its own loader. */
  private async joinBatch(
    batch: Load<K, V>,
    key: K,
    loader: Loader<K, V>,
    options?: LoadOptions<K, V>,
  ): Promise<V> {
    await this.loads.waitForAll([batch], options?.signal);
    if (batch.has(key)) return batch.get(key);
    checkCall(loader, options);
    const slot = this.peekSlot(key);
    if (slot !== NO_SLOT) return this.store.values[slot] as V;
    return this.load(key, loader, options);
  }

  private refresh(key: K, loader: Loader<K, V>, options?: LoadOptions<K, V>): void {
    if (this.loads.has(key) || options?.afterCompletion === 'remove') return;
    this.loads.start(this.loads.open('refresh', [key], this.keeper(options)), loader, key);
  }

  /** How a load that these options start will store its values, if it will. */
  private keeper(options?: LoadOptions<K, V>): Keep<K, V> | undefined {
    return options === undefined ? this.keepByDefault : this.keeperFor({ ...options });
  }

  private keeperFor(options: LoadOptions<K, V>): Keep<K, V> | undefined {
    if (options.afterCompletion === 'remove') return undefined;
    return (key, value) => super.write(key, value, options);
  }

  /**
   * Reports any dead entry that a miss found. A callback's error becomes the call's. It
   * comes before the loader starts, or the callback could run inside a call that the loader makes.
   */
  private notifyWith<T>(outcome: Promise<T>): Promise<T> {
    try {
      this.notify();
      return outcome;
    } catch (error) {
      return outcome.finally(() => Promise.reject(error));
    }
  }
}
