import type { ExpiryOptions } from '../expiry/options.js';
import type { RemovalListener } from '../store/notices.js';
import type { CacheOptions } from '../store/options.js';
import { checkAmount, checkCallback, checkOptions } from '../support/checks.js';

/** The options of `TimedDictionary`. Times are in ms. */
export interface TimedDictionaryOptions<K, V> extends CacheOptions<K, V>, ExpiryOptions<K, V> {
  /**
   * The most entries held: an integer from 1 to 2^24, the default. When full, the dictionary
   * refuses new keys, unless it has a `policy` that evicts.
   */
  maxSize?: number | undefined;
}

/** Options for one entry of a timed dictionary. */
export interface EntryOptions<K, V> {
  /** How long this entry lives, in ms, in place of `expectedDuration`. */
  duration?: number | undefined;
  /** Called when this value leaves, in place of the dictionary's `onRemoved`. */
  onRemoved?: RemovalListener<K, V> | undefined;
}

export const TIMED_OPTION_NAMES = [
  'expectedDuration',
  'extendTime',
  'clock',
  'maxSize',
  'policy',
  'maxWeight',
  'weigh',
  'onRemoved',
  'cost',
];

const ENTRY_OPTION_NAMES = ['duration', 'onRemoved'];

/** Returns `options` if it has only the `known` names, and sound values for an entry's own. */
export function readEntryOptions<T extends { duration?: unknown; onRemoved?: unknown }>(
  options: T,
  known: readonly string[] = ENTRY_OPTION_NAMES,
): T {
  const sound = checkOptions('options', options, known);
  const { duration, onRemoved } = sound;
  if (duration !== undefined) checkAmount('duration', duration);
  checkCallback('onRemoved', onRemoved);
  return sound;
}
