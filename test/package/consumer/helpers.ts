import {
  asMap,
  batched,
  CacheCollection,
  memoize,
  RecentDictionary,
  TimedDictionary,
  TimedTaskDictionary,
} from 'hotset';

export const maps: Map<string, number>[] = [
  asMap(new RecentDictionary<string, number>()),
  asMap(new CacheCollection<number>()),
  asMap(new TimedDictionary<string, number>()).set('a', 1, 1000),
  asMap(new TimedTaskDictionary<string, number>()),
];
const view = asMap(new RecentDictionary<string, number>());
export const readonly: ReadonlyMap<string, number> = view;
export const inserted: number =
  view.getOrInsert('a', 1) + view.getOrInsertComputed('b', (key) => key.length);
// @ts-expect-error The values are numbers.
view.set('a', 'text');

declare function convert(text: string): number;
declare function convert(number: number, radix: number): string;

const converted = memoize(convert);
export const results: [number, string] = [converted('1'), converted(1, 2)];
export const deleted: boolean[] = [converted.delete('1'), converted.delete(1, 2)];
export const capacity: number = converted.cache.capacity;
// @ts-expect-error No overload takes this.
converted.delete(true);

const loaded = memoize(convert, { cache: new TimedTaskDictionary() });
export const promises: [Promise<number>, Promise<string>] = [loaded('1'), loaded(1, 2)];
export const pending: number = loaded.cache.pending;

export const generic: string = memoize(<T>(value: T) => value)('a');
export const genericPromise: Promise<string> = memoize(async <T>(value: T) => value, {
  cache: new TimedTaskDictionary(),
})('a');
export const withDefault: number = memoize((a: number, b = 1) => a + b)(1, 2);

const keyed = memoize((user: { id: number }) => user.id > 0, {
  cache: new TimedDictionary<number, boolean>({ expectedDuration: (isKnown) => (isKnown ? 9 : 1) }),
  key: (user) => user.id,
});
export const held: boolean | undefined = keyed.cache.get(1);
export const named: string = memoize((id: string) => id, { cache: new CacheCollection<string>() })(
  'a',
);

const method = memoize(function (this: Date, days: number) {
  return this.getTime() + days;
});
export const time: number = method.call(new Date(), 1);
// @ts-expect-error It needs its `this`.
method(1);
// @ts-expect-error A Map is not a cache.
memoize(convert, { cache: new Map() });

type Note = { name: string; message: string; id: number };
declare function findNotes(ids: number[]): Promise<Map<number, Note | Error>>;
export const note: Promise<Note | undefined> = new TimedTaskDictionary<
  number,
  Note | undefined
>().getOrCreate(1, batched(findNotes));
// @ts-expect-error A key may be left out.
export const certain: Promise<Note> = batched(findNotes)(1);
