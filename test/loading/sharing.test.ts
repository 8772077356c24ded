import { reactive } from '@vue/reactivity';
import { lru, noEviction, sieve, TimedTaskDictionary, tinyLfu } from 'hotset';
import { describe, expect, it, vi } from 'vitest';
import { catchUncaught, expectError, fail, jump, recorder, useFakeTime } from '../timed/setup.js';
import { flush, manualLoader, mapOf, track } from './setup.js';

useFakeTime();

type Cache = TimedTaskDictionary<any, any>;

describe('a shared load', () => {
  it('serves a thousand callers, and is no entry until it arrives', async () => {
    const cache = new TimedTaskDictionary({ expectedDuration: 100 });
    const { calls, loader } = manualLoader();
    const callers = Array.from({ length: 1000 }, () => cache.getOrCreate('a', loader));
    expect(calls.map((call) => call.asked)).toEqual(['a']);
    expect([cache.pending, cache.size, cache.has('a'), vi.getTimerCount()]).toEqual([
      1,
      0,
      false,
      0,
    ]);
    jump(500);
    await calls[0].resolve(7);
    expect(await Promise.all(callers)).toEqual(Array(1000).fill(7));
    expect([cache.pending, vi.getTimerCount(), cache.remainingTime('a')]).toEqual([0, 1, 100]);
    expect(await cache.getOrCreate('a', loader)).toBe(7);
    expect(cache.stats).toMatchObject({ hits: 1, misses: 1000 });
  });

  it.each([
    ['rejects', () => Promise.reject('no')],
    ['throws', () => fail('no')],
    ['returns a thenable that throws', () => ({ then: () => fail('no') })],
  ])('rejects all if it %s, and a retry from catch loads again', async (_, failing) => {
    const cache = new TimedTaskDictionary({ refreshAfter: 1, onRefreshError: () => fail('told') });
    const uncaught = catchUncaught();
    const [first, second] = [vi.fn<() => unknown>(failing), vi.fn(() => 'yes')];
    const callers = Array.from({ length: 1000 }, () =>
      cache
        .getOrCreate('a', first)
        .catch(async (e) => `${e} ${await cache.getOrCreate('a', second)}`),
    );
    expect(await Promise.all(callers)).toEqual(Array(1000).fill('no yes'));
    expect([first.mock.calls.length, second.mock.calls.length, uncaught]).toEqual([1, 1, []]);
  });

  it.each([0, '', false, null, NaN, undefined])('takes %s as a key and a value', async (item) => {
    const cache = new TimedTaskDictionary();
    const loader = vi.fn(() => item);
    const both = [cache.getOrCreate(item, loader), cache.getOrCreate(item, loader)];
    expect(await Promise.all(both)).toEqual([item, item]);
    expect(await cache.getOrCreate(item, loader)).toBe(item);
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it.each(Object.entries({ noEviction, lru, sieve, tinyLfu }))(
    'reaches every caller of a full dictionary under %s',
    async (name, policy) => {
      const { log, onRemoved } = recorder();
      const cache = new TimedTaskDictionary({ maxSize: 2, policy, onRemoved });
      cache.set('x', 0);
      cache.set('y', 0);
      const { calls, loader } = manualLoader();
      const keys = Array.from({ length: 20 }, (_, i) => i % 10);
      const callers = keys.map((key) => cache.getOrCreate(key, loader));
      expect([calls.length, cache.pending, log]).toEqual([10, 10, []]);
      for (const call of calls.reverse()) await call.resolve(call.asked);
      expect(await Promise.all(callers)).toEqual(keys);
      expect([cache.size, cache.pending, log.length]).toEqual([
        2,
        0,
        name === 'noEviction' ? 0 : 10,
      ]);
    },
  );

  it('takes its options from the call that started it, as they were then', async () => {
    const [first, second] = [recorder(), recorder()];
    const cache = new TimedTaskDictionary();
    const options = { afterCompletion: 'keep' as const, duration: 10, onRemoved: first.onRemoved };
    void cache.getOrCreate('a', () => 1, options);
    options.duration = 99;
    void cache.getOrCreate('a', () => 2, { afterCompletion: 'remove' });
    await cache.getOrCreate('a', () => 3, { duration: 20, onRemoved: second.onRemoved });
    vi.advanceTimersByTime(10);
    expect([first.log, second.log]).toEqual([['a=1 expired'], []]);
  });

  it("stores and reports nothing with afterCompletion 'remove'", async () => {
    const { log, onRemoved } = recorder();
    const cache = new TimedTaskDictionary({ onRemoved });
    const first = cache.getOrCreate('a', () => 1, { afterCompletion: 'remove' });
    expect(await Promise.all([first, cache.getOrCreate('a', () => 2)])).toEqual([1, 1]);
    expect([cache.size, cache.pending, log]).toEqual([0, 0, []]);
  });

  it('works behind a deep proxy', async () => {
    const cache = reactive(new TimedTaskDictionary({ expectedDuration: 100, loadTimeout: 50 }));
    const [key, value] = [{}, {}];
    await cache.getOrCreate(key, () => value);
    expect(cache.get(key)).toBe(value);
    vi.advanceTimersByTime(100);
    expect([vi.getTimerCount(), cache.pending, cache.size]).toEqual([0, 0, 0]);
  });
});

describe.each<[string, (cache: Cache, loader: any) => Promise<unknown>, (v: string) => unknown]>([
  ['a load', (cache, loader) => cache.getOrCreate('a', loader), (value) => value],
  [
    'a batch',
    async (cache, loader) => (await cache.getOrCreateMany(['a'], loader)).get('a'),
    (a) => mapOf({ a }),
  ],
  [
    'a refresh',
    (cache, loader) => {
      cache.set('a', 'old');
      jump(10);
      return cache.getOrCreate('a', loader);
    },
    (value) => value,
  ],
])('%s that is overtaken', (_, start, resultOf) => {
  const invalidations: [string, (cache: Cache) => unknown, unknown][] = [
    ['set', (cache) => cache.set('a', 'new'), 'new'],
    ['a set that is refused', (cache) => cache.set('a', 'too heavy'), undefined],
    ['delete', (cache) => cache.delete('a'), undefined],
    ['deleteWhere', (cache) => cache.deleteWhere((value) => value === 'old'), undefined],
    ['clear', (cache) => cache.clear(), undefined],
    ['dispose', (cache) => cache.dispose(), undefined],
    ['restore', (cache) => cache.restore({ version: 1, entries: [] }), undefined],
  ];
  const options = { refreshAfter: 10, maxWeight: 5, weigh: (value: string) => value.length };

  it.each(invalidations)('by %s reaches its caller, but is not stored', async (_, act, held) => {
    const cache = new TimedTaskDictionary(options);
    const { calls, loader } = manualLoader();
    const caller = start(cache, loader);
    act(cache);
    expect([cache.pending, calls[0].context.signal.aborted]).toEqual([0, false]);
    await calls[0].resolve(resultOf('old'));
    expect([await caller, cache.get('a')]).toEqual(['old', held]);
  });

  it.each(['resolve', 'reject'] as const)('cannot %s the load that follows it', async (end) => {
    const cache = new TimedTaskDictionary(options);
    const { calls, loader } = manualLoader();
    track(start(cache, loader));
    cache.delete('a');
    const next = track(cache.getOrCreate('a', loader));
    await calls[0][end](resultOf('old'));
    expect([next, cache.pending, cache.has('a')]).toEqual([{}, 1, false]);
    await calls[1].resolve('new');
    expect([next, cache.get('a')]).toEqual([{ value: 'new' }, 'new']);
  });

  it('only on another key is stored', async () => {
    const cache = new TimedTaskDictionary(options);
    const { calls, loader } = manualLoader();
    void start(cache, loader);
    cache.set('b', 'b');
    cache.delete('b');
    await calls[0].resolve(resultOf('new'));
    expect(cache.get('a')).toBe('new');
  });
});

describe('a loader that calls the dictionary', () => {
  it('may load other keys', async () => {
    const cache = new TimedTaskDictionary<number, number>();
    const fibonacci = (n: number): Promise<number> =>
      cache.getOrCreate(n, async () =>
        n < 2 ? n : (await fibonacci(n - 1)) + (await fibonacci(n - 2)),
      );
    expect([await fibonacci(30), cache.size]).toEqual([832_040, 31]);
  });

  it.each<[string, (cache: Cache) => Promise<unknown>]>([
    ['directly', (c) => c.getOrCreate('a', () => 1)],
    ['through another key', (c) => c.getOrCreate('b', () => c.getOrCreate('a', () => 1))],
    ['in a batch', (c) => c.getOrCreateMany(['b', 'a'], () => new Map())],
  ])('gets an error if it asks for its own key %s', async (_, ask) => {
    const cache: Cache = new TimedTaskDictionary();
    const message = 'The loader of "a" asked for that key, and would wait for ever';
    const loader = (): any => ask(cache);
    expectError(await cache.getOrCreate('a', loader).catch((e) => e), Error, message);
    expectError(await cache.getOrCreateMany(['a'], loader).catch((e) => e), Error, message);
    expect([cache.pending, cache.size]).toEqual([0, 0]);
  });

  it('may set its own key, and that value stays', async () => {
    const cache = new TimedTaskDictionary();
    expect(await cache.getOrCreate('a', () => (cache.set('a', 'set'), 'loaded'))).toBe('loaded');
    expect(cache.get('a')).toBe('set');
  });
});

describe('callbacks around a load', () => {
  const calls: [string, (cache: Cache, work: () => unknown) => Promise<unknown>][] = [
    ['getOrCreate', (cache, work) => cache.getOrCreate('a', work)],
    ['getOrCreateMany', (cache, work) => cache.getOrCreateMany(['a'], () => mapOf({ a: work() }))],
  ];

  it.each(calls)('onRemoved can join the %s that found its key dead', async (_, call) => {
    let reload = {};
    const cache: Cache = new TimedTaskDictionary({
      onRemoved: (_, key) => (reload = track(cache.getOrCreate(key, () => 'unused'))),
    });
    cache.set('a', 'old', { duration: 10 });
    jump(10);
    await call(cache, () => cache.get('other') ?? 'new');
    await flush();
    expect(reload).toEqual({ value: 'new' });
  });

  it.each(calls)("%s rejects with onRemoved's error, and still stores", async (_, call) => {
    const uncaught = catchUncaught();
    const cache = new TimedTaskDictionary({ maxSize: 1, policy: lru, onRemoved: fail });
    cache.set('a', 'dead', { duration: 0 });
    await expect(call(cache, () => 1)).rejects.toBe('dead');
    expect(cache.get('a')).toBe(1);

    const full = new TimedTaskDictionary({ maxSize: 1, policy: lru, onRemoved: fail });
    full.set('b', 'evicted');
    await expect(call(full, () => 1)).rejects.toBe('evicted');
    await flush();
    expect([full.get('a'), uncaught]).toEqual([1, []]);
  });

  it.each(calls)('%s rejects if the value cannot be weighed or timed', async (_, call) => {
    const broken = () => fail('no');
    for (const options of [{ maxWeight: 1, weigh: broken }, { expectedDuration: broken }]) {
      const cache = new TimedTaskDictionary({ ...options, loadTimeout: 10 });
      await expect(call(cache, () => 1)).rejects.toBe('no');
      expect([cache.pending, cache.size, vi.getTimerCount()]).toEqual([0, 0, 0]);
    }
  });
});
