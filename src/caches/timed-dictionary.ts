import { checkOptions } from '../support/checks.js';
import { TimedCache } from './timed-cache.js';
import {
  checkEntryOptions,
  TIMED_OPTION_NAMES,
  type EntryOptions,
  type TimedDictionaryOptions,
} from './timed-options.js';

/**
 * A dictionary whose entries expire exactly on time. It cleans itself, with one timer that never
 * holds the process open.
 *
 * @example
 * ```ts
 * const sessions = new TimedDictionary<string, Session>({ expectedDuration: 60_000 });
 * ```
 */
export class TimedDictionary<K, V> extends TimedCache<K, V> {
  /** With no options, entries stay until they are removed. */
  constructor(options: TimedDictionaryOptions<K, V> = {}) {
    super(checkOptions('options', options, TIMED_OPTION_NAMES), false);
  }

  /**
   * The value for `key`; on a miss, returns `create(key)` and stores it if there is room. If that
   * throws, nothing is stored. A promise is cached as it is, and is dropped if it rejects.
   */
  getOrCreate(key: K, create: (key: K) => V, options?: EntryOptions<K, V>): V {
    if (options !== undefined) checkEntryOptions(options);
    return this.readThrough(key, create, options);
  }
}
