import { TwoWayTable } from '../policy/two-way.js';
import { checkFunction, checkInteger, MAX_LIMIT, readOptions, refuse } from '../support/checks.js';
import { hashText, hashUnits } from '../support/hash.js';
import { detached, equalsSlice, equalsUnits, isAscii, textOf, transcode } from '../support/text.js';

/** Says which values are equal, for a `SimpleCache` of anything but strings. */
export interface Comparer<T> {
  /** Any 32-bit integer, signed or not. Equal values must have the same hash. */
  hash: (value: T) => number;
  /** Whether one value can stand in for the other. */
  equals: (a: T, b: T) => boolean;
}

/** The options of `SimpleCache`. */
export interface SimpleCacheOptions<T> {
  /** The size at which the table stops growing: an integer from 2 to 2^24. Defaults to 1,024. */
  maxSize?: number | undefined;
  /** Needed for values other than strings. */
  comparer?: Comparer<T> | undefined;
}

const FIRST_SIZE = 32;

/**
 * A lossy interning table: it saves memory by handing out one shared copy of equal values. It may
 * forget a value at any time, so it needs no eviction list and never outgrows `maxSize`.
 *
 * @example
 * ```ts
 * const names = new SimpleCache(65_536);
 * const name = names.cacheSlice(source, start, end);
 * ```
 */
export class SimpleCache<T = string> {
  /** @internal */
  private readonly sizeLimit: number;
  /** @internal */
  private readonly customComparer: Comparer<T> | undefined;
  /** @internal */
  private table!: TwoWayTable<T>;
  /** @internal Where bytes beyond ASCII become code units. */
  private scratch: Uint16Array | undefined = undefined;
  /** @internal */
  private hitCount = 0;
  /** @internal */
  private missCount = 0;

  /** Takes `maxSize`, or options. */
  constructor(maxSizeOrOptions: number | SimpleCacheOptions<T> = {}) {
    const { maxSize = 1024, comparer } = readOptions(maxSizeOrOptions, ['maxSize', 'comparer']);
    this.sizeLimit = checkInteger('maxSize', maxSize, 2, MAX_LIMIT);
    if (comparer !== undefined) {
      checkFunction('comparer.hash', comparer?.hash);
      checkFunction('comparer.equals', comparer.equals);
    }
    this.customComparer = comparer;
    this.reset();
  }

  /** How many calls found an equal value. */
  get cacheHits(): number {
    return this.hitCount;
  }

  /** How many calls stored their value. */
  get cacheMisses(): number {
    return this.missCount;
  }

  /** How many values are held. */
  get size(): number {
    return this.table.count;
  }

  /** How many places the table has now. */
  get tableSize(): number {
    return this.table.size;
  }

  /** Returns the equal value already held, or stores and returns this one. */
  cache(value: T): T {
    const { table } = this;
    const hash = this.hashOf(value);
    const home = table.home(hash);
    const first = table.values[home] as T;
    if (table.matches(home, hash) && this.areEqual(first, value)) return this.hit(first);
    const next = table.after(home);
    if (table.matches(next, hash) && this.areEqual(table.values[next] as T, value)) {
      return this.hit(table.promote(home));
    }
    return this.miss(typeof value === 'string' ? (detached(value) as T) : value, hash);
  }

  /** As `cache(source.slice(start, end))`, but a hit builds no string. */
  cacheSlice(this: SimpleCache<string>, source: string, start: number, end: number): string {
    if (typeof source !== 'string') refuse('source', 'a string', source);
    checkRange(start, end, source.length);
    if (this.customComparer !== undefined) return this.cache(source.slice(start, end));
    // Each way in has its own copy of these steps: passing the comparison in would allocate.
    const { table } = this;
    const hash = hashText(source, start, end);
    const home = table.home(hash);
    const first = table.values[home] as string;
    if (table.matches(home, hash) && equalsSlice(first, source, start, end)) return this.hit(first);
    const next = table.after(home);
    if (
      table.matches(next, hash) &&
      equalsSlice(table.values[next] as string, source, start, end)
    ) {
      return this.hit(table.promote(home));
    }
    return this.miss(detached(source.slice(start, end)), hash);
  }

  /**
   * The shared string for a range of UTF-8. Bytes decode as `TextDecoder` decodes them, except that
   * a leading U+FEFF is kept. A hit builds no string.
   */
  cacheBytes(this: SimpleCache<string>, utf8: Uint8Array, start: number, end: number): string {
    if (!isBytes(utf8)) refuse('utf8', 'a Uint8Array', utf8);
    checkRange(start, end, utf8.length);
    if (isAscii(utf8, start, end)) return this.cacheUnits(utf8, start, end);
    if (!this.scratch || this.scratch.length < end - start) {
      this.scratch = new Uint16Array((end - start) * 2);
    }
    return this.cacheUnits(this.scratch, 0, transcode(utf8, start, end, this.scratch));
  }

  /** Forgets every value and returns to the first table size. The counts of hits and misses stay. */
  clear(): void {
    this.reset();
  }

  /** Throws if a value is out of its place or held twice, as after a change to a held object. */
  debugCheck(): void {
    const { table } = this;
    let count = 0;
    for (let place = 0; place < table.size; place++) {
      if (table.taken[place] === 0) continue;
      count++;
      const value = table.values[place] as T;
      const hash = this.hashOf(value);
      const home = table.home(hash);
      if (hash !== table.hashes[place]) broken(`the hash of the value at ${place} has changed`);
      if (place === home) continue;
      if (place !== table.after(home)) broken(`the value at ${place} belongs at ${home}`);
      if (table.matches(home, hash) && this.areEqual(table.values[home] as T, value)) {
        broken(`the value at ${place} is also at ${home}`);
      }
    }
    if (count !== table.count) broken(`it holds ${count} values, not ${table.count}`);
  }

  /** Doubles the table, stopping at `maxSize`. Called when too many values are being discarded. */
  protected enlarge(): void {
    const size = Math.min(this.table.size * 2, this.sizeLimit);
    if (size > this.table.size) this.table = this.table.resized(size);
  }

  /** @internal */
  private cacheUnits(
    this: SimpleCache<string>,
    units: Uint8Array | Uint16Array,
    start: number,
    end: number,
  ): string {
    if (this.customComparer !== undefined) return this.cache(textOf(units, start, end));
    const { table } = this;
    const hash = hashUnits(units, start, end);
    const home = table.home(hash);
    const first = table.values[home] as string;
    if (table.matches(home, hash) && equalsUnits(first, units, start, end)) return this.hit(first);
    const next = table.after(home);
    if (table.matches(next, hash) && equalsUnits(table.values[next] as string, units, start, end)) {
      return this.hit(table.promote(home));
    }
    return this.miss(textOf(units, start, end), hash);
  }

  /** @internal */
  private hit(value: T): T {
    this.hitCount++;
    return value;
  }

  /** @internal */
  private miss(value: T, hash: number): T {
    this.missCount++;
    this.table.add(value, hash);
    const { size, count, discards } = this.table;
    if (size < this.sizeLimit && discards >= size && count * 2 >= size) this.enlarge();
    return value;
  }

  /** @internal */
  private hashOf(value: T): number {
    if (this.customComparer !== undefined) {
      const hash = this.customComparer.hash(value);
      return checkInteger('The result of comparer.hash', hash, -(2 ** 31), 2 ** 32 - 1) | 0;
    }
    if (typeof value !== 'string') refuse('value', 'a string, as there is no comparer', value);
    return hashText(value, 0, value.length);
  }

  /** @internal */
  private areEqual(a: T, b: T): boolean {
    return this.customComparer === undefined ? a === b : this.customComparer.equals(a, b);
  }

  /** @internal */
  private reset(): void {
    this.table = new TwoWayTable(Math.min(FIRST_SIZE, this.sizeLimit));
    this.scratch = undefined;
  }
}

let shared: SimpleCache | undefined;

/** Returns the shared copy of a string, from one table of the default size for the whole program. */
export function intern(text: string): string {
  return (shared ??= new SimpleCache()).cache(text);
}

function checkRange(start: number, end: number, length: number): void {
  // The plain test first: the calls that name the fault are too large to inline into a parser.
  if (
    Number.isInteger(start) &&
    Number.isInteger(end) &&
    start >= 0 &&
    start <= end &&
    end <= length
  )
    return;
  checkInteger('end', end, checkInteger('start', start, 0, length), length);
}

/** By its tag, as `instanceof` misses another realm's. */
function isBytes(value: unknown): boolean {
  return (value as Uint8Array | undefined)?.[Symbol.toStringTag] === 'Uint8Array';
}

function broken(fault: string): never {
  throw new Error(`SimpleCache is broken: ${fault}`);
}
