import { lru } from '../policy/lru.js';
import type { EvictionPolicy } from '../policy/policy.js';
import { Counters, type CacheStats } from '../store/stats.js';
import { Store } from '../store/store.js';
import { checkCallback, checkInteger, checkLimit, readOptions, refuse } from '../support/checks.js';
import { runawayError } from '../support/errors.js';
import { NO_SLOT } from '../support/slots.js';
import type { ICacheBase } from './cache-base.js';

/** The options of `PageCache`. */
export interface PageCacheOptions<TId> {
  /** The most pages held: an integer from 1 to 2^24. */
  capacity: number;
  /** What `getId` gives for an unused index. Defaults to `undefined`. */
  invalidId?: TId | undefined;
  /** Chooses the page that leaves a full cache. Defaults to `lru`. */
  policy?: EvictionPolicy | undefined;
  /**
   * Called for every page that leaves, before its index is handed out again: the place to write a
   * dirty page back. It may call the cache, but must save the data before it fetches.
   */
  onEvicted?: ((id: TId, index: number) => void) | undefined;
}

const OPTION_NAMES = ['capacity', 'invalidId', 'policy', 'onEvicted'];
/** `onEvicted` cannot be queued, so evictions inside it nest. This stops well short of overflow. */
const MAX_NESTING = 250;
/** How often, beyond once for each page, `onEvicted` may take the room that a fetch has made. */
const MAX_REFILLS = 10_000;

/** The bookkeeping of a buffer pool: which page is at which index, and which leaves next. */
export class PageCache<TId> implements ICacheBase<TId> {
  /** What `getId` gives for an unused index. It cannot be fetched. */
  readonly invalidId: TId | undefined;
  /** @internal A page's index is its slot less one, and its value is its count of pins. */
  private readonly store: Store<TId, number>;
  /** @internal */
  private readonly evictionListener: PageCacheOptions<TId>['onEvicted'];
  /** @internal */
  private readonly isPinned: (slot: number) => boolean;
  /** @internal The pins on all pages together. */
  private pinCount = 0;
  /** @internal How many calls of `onEvicted` are under way. */
  private nesting = 0;
  /** @internal Whether an `evictAll` is under way. */
  private isEmptying = false;

  /** Takes a capacity, or options. */
  constructor(capacityOrOptions: number | PageCacheOptions<TId>) {
    const { capacity, invalidId, policy, onEvicted } = readOptions(capacityOrOptions, OPTION_NAMES);
    this.store = Object.preventExtensions(
      new Store(checkLimit('capacity', capacity), lru, { policy }),
    );
    this.invalidId = invalidId;
    this.evictionListener = checkCallback('onEvicted', onEvicted);
    this.isPinned = (slot) => this.store.values[slot] !== 0;
  }

  /** The most pages held. */
  get capacity(): number {
    return this.store.capacity;
  }

  /** How many pages are held. */
  get size(): number {
    return this.store.size;
  }

  /** The index of the page that the policy ranks lowest, pinned or not, or -1 if none is held. */
  get oldest(): number {
    return this.store.lowest() - 1;
  }

  /** A copy of the counts of hits, misses, and evictions for lack of room. */
  get stats(): CacheStats {
    const { hits, misses, evictions, expirations, hitRatio } = this.store.counters.read();
    return { hits, misses, evictions, expirations, hitRatio };
  }

  /** Sets every count in `stats` to 0. */
  resetStats(): void {
    this.store.counters = new Counters();
  }

  /**
   * On a hit, the page's index. On a miss, `-1 - index`, where `index` is the place to load into.
   * Throws if every page is pinned. If `onEvicted` throws, its page is gone and this one is not
   * held, since the caller never learned where to load it.
   */
  fetch(id: TId): number {
    const { store } = this;
    let slot = store.index.find(id);
    if (slot === NO_SLOT) {
      if (isSameKey(id, this.invalidId)) refuse('id', 'other than invalidId', id, RangeError);
      if (this.evictionListener !== undefined || this.pinCount > 0) slot = this.makeRoomFor(id);
    }
    if (slot !== NO_SLOT) return store.read(slot, id) - 1;
    slot = store.put(NO_SLOT, id, 0, 1);
    if (slot === NO_SLOT) throw fullError();
    store.counters.misses++;
    return -slot;
  }

  /** The page's index, or -1. Changes nothing unless `hitPage`, which counts a read and a use. */
  getIndex(id: TId, hitPage = false): number {
    const slot = this.store.index.find(id);
    return (hitPage ? this.store.read(slot, id) : slot) - 1;
  }

  /** The id of the page at `index`, or `invalidId`. Changes nothing. */
  getId(index: number): TId | undefined {
    const slot = this.slotAt(index);
    return slot === NO_SLOT ? this.invalidId : this.store.index.keyAt(slot);
  }

  /** Counts a use of the page at `index`, if there is one. */
  use(index: number): void {
    const slot = this.slotAt(index);
    if (slot !== NO_SLOT) this.store.evictor.use(slot);
  }

  /** Keeps `fetch` from evicting the page at `index` until as many `unpin` calls have followed. */
  pin(index: number): void {
    const slot = this.slotAt(index);
    if (slot === NO_SLOT) refuse('index', 'that of a held page', index, RangeError);
    this.addPins(slot, 1);
  }

  /** Takes back one `pin`. */
  unpin(index: number): void {
    const slot = this.slotAt(index);
    if (!this.store.values[slot]) refuse('index', 'that of a pinned page', index, RangeError);
    this.addPins(slot, -1);
  }

  /** Evicts a page, if it is held. Its pins go with it. */
  evictId(id: TId): void {
    this.evict(this.store.index.find(id), 'deleted');
  }

  /** Evicts the page at `index`, if there is one. Its pins go with it. */
  evictIndex(index: number): void {
    this.evict(this.slotAt(index), 'deleted');
  }

  /**
   * Evicts every page, oldest first, and then throws the first error that `onEvicted` threw. Called
   * from `onEvicted` during another `evictAll`, it leaves the work to that one.
   */
  evictAll(): void {
    if (this.isEmptying) return;
    const ids = this.store.rankedKeys();
    let errors: unknown[] | undefined;
    this.isEmptying = true;
    for (const id of ids) {
      try {
        this.evictId(id);
      } catch (error) {
        errors ??= [error];
      }
    }
    this.isEmptying = false;
    // Gives the memory back, unless `onEvicted` has fetched pages.
    if (this.store.size === 0) this.store.clear();
    if (errors) throw errors[0];
  }

  /** @internal Evicts until an index is free. Returns a slot if `onEvicted` fetched `id` itself. */
  private makeRoomFor(id: TId): number {
    const { store } = this;
    let slot = NO_SLOT;
    for (let refills = 0; slot === NO_SLOT && store.size === store.capacity; refills++) {
      if (refills > MAX_REFILLS + store.size) throw runawayError();
      const victim = store.victim(this.pinCount > 0 ? this.isPinned : undefined);
      if (victim === NO_SLOT) throw fullError();
      this.evict(victim, 'evicted');
      slot = store.index.find(id);
    }
    return slot;
  }

  /** @internal */
  private evict(slot: number, reason: 'evicted' | 'deleted'): void {
    if (slot === NO_SLOT) return;
    if (this.nesting >= MAX_NESTING) throw runawayError();
    const { store, evictionListener } = this;
    const id = store.index.keyAt(slot);
    this.pinCount -= store.values[slot] as number;
    store.remove(slot, reason);
    this.nesting++;
    try {
      evictionListener?.(id, slot - 1);
    } finally {
      this.nesting--;
    }
  }

  /** @internal */
  private addPins(slot: number, count: number): void {
    (this.store.values[slot] as number) += count;
    this.pinCount += count;
  }

  /** @internal The slot of the page at `index`, or `NO_SLOT`. */
  private slotAt(index: number): number {
    const slot = checkInteger('index', index, 0, this.store.capacity - 1) + 1;
    return this.store.index.holds(slot) ? slot : NO_SLOT;
  }
}

/** Equality as in a `Map`. */
function isSameKey(a: unknown, b: unknown): boolean {
  return a === b || (a !== a && b !== b);
}

function fullError(): Error {
  return new Error('No page can be evicted: all are pinned, or the policy evicts none');
}
