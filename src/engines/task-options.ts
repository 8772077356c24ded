import { readDuration } from '../expiry/options.js';
import { checkSignal } from '../loading/abort.js';
import { checkCallback, checkFunction, checkOptions, refuse } from '../support/checks.js';
import type { HostAbortSignal } from '../support/host.js';
import {
  readEntryOptions,
  TIMED_OPTION_NAMES,
  type EntryOptions,
  type TimedDictionaryOptions,
} from './timed-options.js';

/** The options of `TimedTaskDictionary`. Times are in ms. */
export interface TimedTaskDictionaryOptions<K, V> extends TimedDictionaryOptions<K, V> {
  /** From this age on, `getOrCreate` returns an entry at once and reloads it in the background. */
  refreshAfter?: number | undefined;
  /** Told when such a reload fails. The old value serves until its deadline. */
  onRefreshError?: ((error: unknown, key: K) => void) | undefined;
  /** After this long a load's callers get a `LoadTimeoutError`, and its signal fires. */
  loadTimeout?: number | undefined;
}

/** Options for one call that may load. The call that starts a load sets all but `signal`. */
export interface LoadOptions<K, V> extends EntryOptions<K, V> {
  /** With `'remove'`, the load is shared but its result is not stored. Defaults to `'keep'`. */
  afterCompletion?: 'keep' | 'remove' | undefined;
  /** Rejects this call alone. The load is aborted once all of its callers are. */
  signal?: HostAbortSignal | undefined;
}

const LOAD_OPTION_NAMES = ['duration', 'onRemoved', 'afterCompletion', 'signal'];

/** Checks the options that only this dictionary has, and returns them all. */
export function checkTaskOptions<K, V>(
  options: TimedTaskDictionaryOptions<K, V>,
): TimedTaskDictionaryOptions<K, V> {
  const names = [...TIMED_OPTION_NAMES, 'refreshAfter', 'onRefreshError', 'loadTimeout'];
  const { expectedDuration, extendTime, onRefreshError } = checkOptions('options', options, names);
  const refreshAfter = readDuration('refreshAfter', options.refreshAfter);
  if (checkCallback('onRefreshError', onRefreshError) && options.refreshAfter === undefined) {
    refuse('refreshAfter', 'given with onRefreshError', undefined);
  }
  const longestLife = extendTime ? extendTime.limit : expectedDuration;
  // A negative life gets an error of its own later.
  const isLimited = typeof longestLife === 'number' && longestLife >= 0;
  if (isLimited && refreshAfter < Infinity && refreshAfter >= longestLife) {
    const name = extendTime ? 'extendTime.limit' : 'expectedDuration';
    refuse('refreshAfter', `less than ${name} (${longestLife})`, refreshAfter, RangeError);
  }
  return options;
}

/** Checks the arguments of a call that may load. Throws the reason of a signal that has fired. */
export function checkCall<K, V>(loader: unknown, options: LoadOptions<K, V> | undefined): void {
  checkFunction('loader', loader);
  if (options === undefined) return;
  readEntryOptions(options, LOAD_OPTION_NAMES);
  const { afterCompletion = 'keep', duration, onRemoved, signal } = options;
  if (afterCompletion !== 'keep' && afterCompletion !== 'remove') {
    refuse('afterCompletion', "'keep' or 'remove'", afterCompletion);
  }
  if (afterCompletion === 'remove' && (duration ?? onRemoved) !== undefined) {
    refuse('afterCompletion', "'keep' to go with duration or onRemoved", afterCompletion);
  }
  if (signal !== undefined) checkSignal(signal);
}
