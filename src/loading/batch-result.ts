import { refuse } from '../support/checks.js';
import { describe } from '../support/errors.js';

/**
 * Returns a batch loader's result if it is a `Map`, and leaves out none of `keys` merely by giving
 * it another type, as a database does that is asked for `'1'` and answers for `1`.
 */
export function checkBatchResult<K, V>(keys: readonly K[], result: unknown): ReadonlyMap<K, V> {
  const map = result as ReadonlyMap<unknown, V>;
  // By its methods, so that a subclass, a proxy or another realm's `Map` will do.
  if (typeof map?.has !== 'function' || typeof map.get !== 'function') {
    refuse('The result of a batch loader', 'a Map', result);
  }
  let asked: Set<unknown> | undefined;
  for (const key of keys) {
    if (map.has(key)) continue;
    for (const twin of twinsOf(key)) {
      if (map.has(twin) && !(asked ??= new Set(keys)).has(twin)) {
        throw new TypeError(
          `A batch loader was asked for ${describe(key)} but answered for ${describe(twin)}`,
        );
      }
    }
  }
  return map as ReadonlyMap<K, V>;
}

/** The string, number and bigint that are written as `key` is. */
function twinsOf(key: unknown): unknown[] {
  if (!['string', 'number', 'bigint'].includes(typeof key)) return [];
  const text = String(key);
  const bigint = typeof BigInt === 'function' && /^-?\d+$/.test(text) ? BigInt(text) : text;
  return [text, Number(text), bigint].filter((twin) => String(twin) === text);
}
