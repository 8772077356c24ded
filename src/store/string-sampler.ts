import { GOLDEN, hashInteger, hashString, SEED } from '../support/hash.js';

/**
 * The characters by which strings are hashed: indices, the negative ones counted from the end.
 * Keys tend to share most of their text, and a few characters tell them apart. Keys are still
 * compared whole, so only speed is at stake. With no places, a string is hashed whole.
 */
export type Places = readonly number[];

/** Where ids usually differ. */
export const FIRST_PLACES: Places = [-1, -2];

const MAX_PLACES = 8;
/** How far from either end a place may be. */
const REACH = 512;
/** How many clashing pairs vote for the next place. */
const VOTERS = 128;
/** One more character costs a lookup about as much as a clash for this share of the keys. */
const TOLERATED_CLASHES = 0.08;
/** With more clashes for each key than this, sampling is not worth its while. */
const MAX_CLASHES = 0.75;
/** A `Map` of more strings than this would stall the caller whenever it rehashed. */
const MAX_MAP_SLOTS = 262_144;

/** Hashes a key by its length and its characters at `places`. The high bits are the good ones. */
export function sample(key: string, places: Places): number {
  if (places.length === 0) return hashString(key);
  const { length } = key;
  let hash = SEED ^ (length << 16);
  for (let i = 0; i < places.length; i++) {
    const place = places[i];
    const index = place < 0 ? length + place : place;
    hash = Math.imul(index >= 0 && index < length ? hash ^ key.charCodeAt(index) : hash, GOLDEN);
  }
  return hash;
}

/**
 * Chooses places for the strings among `keys`, greedily and from a random part of them. Returns
 * nothing if they are better off in a `Map`, since no few places tell them apart.
 */
export function choosePlaces(keys: readonly unknown[]): Places | undefined {
  // Clashes show up in proportion to the square of the part taken, so it grows with the root.
  const meanGap = Math.ceil(Math.min(keys.length / 2048, Math.sqrt(keys.length) / 8));
  const strings: string[] = [];
  for (let i = 0; i < keys.length; i += 1 + ((hashInteger(i) >>> 0) % (meanGap * 2 - 1))) {
    if (typeof keys[i] === 'string') strings.push(keys[i] as string);
  }
  // A place beyond any string's reach: the first round knows keys by their length alone.
  let places: Places = [2 ** 29];
  for (let round = 0; ; round++) {
    const bySample = new Map<number, string>();
    const votes = new Int32Array(REACH * 2);
    let clashes = 0;
    for (const key of strings) {
      const hash = sample(key, places);
      const twin = bySample.get(hash);
      bySample.set(hash, key);
      if (twin !== undefined && hashInteger(++clashes) >>> 0 < (VOTERS / clashes) * 2 ** 32)
        vote(votes, key, twin);
    }
    const share = (clashes * meanGap) / strings.length;
    if (round > 0 && !(share > TOLERATED_CLASHES)) return places;
    if (round === MAX_PLACES) {
      return share < MAX_CLASHES ? places : keys.length > MAX_MAP_SLOTS ? [] : undefined;
    }
    places = [...places.slice(0, round), votes.indexOf(Math.max(...votes)) - REACH];
  }
}

/** Counts a vote for each place where two strings of one length differ. */
function vote(votes: Int32Array, a: string, b: string): void {
  const { length } = a;
  for (let i = 0; i < length && i < REACH; i++) {
    if (a[i] !== b[i]) votes[REACH + i]++;
    if (a[length - 1 - i] !== b[length - 1 - i]) votes[REACH - 1 - i]++;
  }
}
