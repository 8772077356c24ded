/**
 * A slot is a small positive integer that stands for one entry. Everything known about the entry
 * lives in parallel arrays at that slot. Zero means "none", so a fresh typed array is all empty.
 */
export const NO_SLOT = 0;

/** Returns a copy of a typed array, padded with zeros to `length`. */
export function grown<T extends Int32Array | Float64Array | Uint8Array>(
  array: T,
  length: number,
): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array);
  return copy;
}

/** Returns a copy of a plain array, padded with `undefined` to exactly `length`. */
export function grownList<T>(list: readonly T[], length: number): (T | undefined)[] {
  // Writing `undefined` gives every list one layout, whatever it holds, so shared code stays fast.
  const copy = new Array<T | undefined>(length);
  copy[0] = undefined;
  for (let i = 0; i < list.length; i++) copy[i] = list[i];
  return copy;
}
