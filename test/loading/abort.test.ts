import { LoadTimeoutError, TimedTaskDictionary } from 'hotset';
import { describe, expect, it, vi } from 'vitest';
import { DAY, HOUR, jump, useFakeTime } from '../timed/setup.js';
import { flush, manualLoader, mapOf, track, watchedSignal } from './setup.js';

useFakeTime();

type Call = (
  cache: TimedTaskDictionary<any, any>,
  loader: any,
  signal?: AbortSignal,
) => Promise<any>;

const single: Call = (cache, loader, signal) => cache.getOrCreate('a', loader, { signal });
const many: Call = async (cache, loader, signal) =>
  (await cache.getOrCreateMany(['a'], loader, { signal })).get('a');

describe.each([
  ['two single calls', single, single, 1],
  ['a single call and a batch', single, many, 1],
  ['a batch and a single call', many, single, mapOf({ a: 1 })],
  ['two batches', many, many, mapOf({ a: 1 })],
])('abort, with %s', (_, first, second, result) => {
  function begin() {
    const cache = new TimedTaskDictionary({ loadTimeout: 100 });
    const { calls, loader } = manualLoader();
    const signals = [watchedSignal(), watchedSignal()];
    const callers = [first, second].map((call, i) => track(call(cache, loader, signals[i].signal)));
    return { cache, calls, loader, signals, callers };
  }

  it.each([0, 1])('rejects only caller %d', async (i) => {
    const { cache, calls, signals, callers } = begin();
    signals[i].abort('stop');
    await flush();
    expect([callers[i], callers[1 - i]]).toEqual([{ error: 'stop' }, {}]);
    expect([calls[0].context.signal.aborted, signals[i].listeners.size]).toEqual([false, 0]);
    await calls[0].resolve(result);
    expect([callers[1 - i], cache.get('a')]).toEqual([{ value: 1 }, 1]);
  });

  it('ends the load once both have aborted, and the next caller starts afresh', async () => {
    const { cache, calls, loader, signals, callers } = begin();
    const { signal } = calls[0].context;
    signals[0].abort('one');
    signals[1].abort('two');
    expect([signal.reason, cache.pending, vi.getTimerCount()]).toEqual(['two', 0, 0]);
    const next = track(single(cache, loader));
    await calls[0].resolve(result);
    expect([callers, next, cache.size]).toEqual([[{ error: 'one' }, { error: 'two' }], {}, 0]);
    await calls[1].resolve(2);
    expect(next).toEqual({ value: 2 });
  });

  it.each(['resolve', 'reject', 'timeout'] as const)(
    'leaves no listener after a %s',
    async (end) => {
      const { calls, signals } = begin();
      expect(signals.map((signal) => signal.listeners.size)).toEqual([1, 1]);
      await (end === 'timeout' ? vi.advanceTimersByTimeAsync(100) : calls[0][end](result));
      expect(signals.map((signal) => signal.listeners.size)).toEqual([0, 0]);
    },
  );
});

describe('abort', () => {
  it.each([single, many])('starts nothing for a signal that has fired (%#)', async (call) => {
    const cache = new TimedTaskDictionary();
    const { calls, loader } = manualLoader();
    await expect(call(cache, loader, AbortSignal.abort('stop'))).rejects.toBe('stop');
    cache.set('a', 1);
    await expect(call(cache, loader, AbortSignal.abort('stop'))).rejects.toBe('stop');
    expect([calls, cache.pending]).toEqual([[], 0]);
  });

  it('never ends a load that a caller without a signal waits for', async () => {
    const cache = new TimedTaskDictionary();
    const { calls, loader } = manualLoader();
    const { signal, abort } = watchedSignal();
    const callers = [track(single(cache, loader, signal)), track(single(cache, loader))];
    abort('stop');
    await calls[0].resolve(1);
    expect(callers).toEqual([{ error: 'stop' }, { value: 1 }]);
  });

  it('puts one listener on a signal that calls share, and again when it is reused', async () => {
    const cache = new TimedTaskDictionary();
    const { calls, loader } = manualLoader();
    const { signal, listeners, abort } = watchedSignal();
    await cache.getOrCreate('earlier', () => 0, { signal });
    const callers = [1, 2, 2, 3].map((key) => track(cache.getOrCreate(key, loader, { signal })));
    await calls[0].resolve('done');
    expect(listeners.size).toBe(1);
    abort('stop');
    await flush();
    expect(callers).toEqual([{ value: 'done' }, ...Array(3).fill({ error: 'stop' })]);
    expect(calls.map((call) => call.context.signal.reason)).toEqual([undefined, 'stop', 'stop']);
    expect(listeners.size).toBe(0);
  });

  it('is heard when the loader itself fires the signal', async () => {
    const cache = new TimedTaskDictionary();
    const { signal, abort } = watchedSignal();
    await expect(single(cache, () => abort('stop'), signal)).rejects.toBe('stop');
    expect([cache.size, cache.pending]).toEqual([0, 0]);
  });

  it('does not reach a loader that has finished', async () => {
    const { signal, abort } = watchedSignal();
    const cache = new TimedTaskDictionary();
    const { calls, loader } = manualLoader();
    void single(cache, loader);
    const caller = track(cache.getOrCreateMany(['a', 'b'], loader, { signal }));
    await calls[1].resolve(mapOf({ b: 1 }));
    abort('stop');
    await flush();
    expect([caller, calls[1].context.signal.aborted]).toEqual([{ error: 'stop' }, false]);
  });

  it("lets a listener on the loader's signal start the key again", async () => {
    const cache = new TimedTaskDictionary();
    const { calls, loader } = manualLoader();
    const { signal, abort } = watchedSignal();
    track(single(cache, loader, signal));
    calls[0].context.signal.addEventListener('abort', () => void single(cache, () => 'again'));
    abort('stop');
    await flush();
    expect(cache.get('a')).toBe('again');
  });

  it('makes a controller only when the loader reads its signal', async () => {
    const made = vi.fn();
    class Counted extends AbortController {
      readonly count = made();
    }
    vi.stubGlobal('AbortController', Counted);
    const cache = new TimedTaskDictionary({ loadTimeout: 10 });
    const { calls, loader } = manualLoader();
    const caller = track(single(cache, loader));
    await vi.advanceTimersByTimeAsync(10);
    expect(made).toHaveBeenCalledTimes(0);
    expect(calls[0].context.signal.reason).toBe(caller.error);
    expect(calls[0].context.signal.aborted).toBe(true);
    expect(made).toHaveBeenCalledTimes(1);
  });
});

describe('loadTimeout', () => {
  it.each([100, 40 * DAY])('rejects the callers at %d ms, and drops the result', async (ms) => {
    const cache = new TimedTaskDictionary({ loadTimeout: ms, clock: () => 0 });
    const { calls, loader } = manualLoader();
    const first = track(single(cache, loader));
    await vi.advanceTimersByTimeAsync(ms - 1);
    const second = track(single(cache, loader));
    expect(first).toEqual({});
    await vi.advanceTimersByTimeAsync(1);
    expect(first.error).toBeInstanceOf(LoadTimeoutError);
    expect(first.error).toMatchObject({
      name: 'LoadTimeoutError',
      message: `Loading "a" took longer than loadTimeout (${ms} ms)`,
      keys: ['a'],
    });
    expect(second.error).toBe(first.error);
    expect(calls[0].context.signal.reason).toBe(first.error);
    await calls[0].resolve('late');
    expect([cache.size, cache.pending, vi.getTimerCount()]).toEqual([0, 0, 0]);
    expect(await single(cache, () => 'fresh')).toBe('fresh');
  });

  it('counts the keys of a batch', async () => {
    const cache = new TimedTaskDictionary({ loadTimeout: 0 });
    const caller = track(cache.getOrCreateMany(['a', 'b'], manualLoader().loader));
    await vi.advanceTimersByTimeAsync(1);
    expect(caller.error).toMatchObject({
      message: 'Loading 2 keys took longer than loadTimeout (0 ms)',
      keys: ['a', 'b'],
    });
  });

  it('gives each load its own time, on the one timer', async () => {
    const start = Date.now();
    const log: string[] = [];
    const note = (what: unknown) => log.push(`${what} at ${Date.now() - start}`);
    const cache = new TimedTaskDictionary({ loadTimeout: 100, onRemoved: note });
    const { calls, loader } = manualLoader();
    cache.set('entry', 'entry', { duration: 140 });
    for (const key of 'abc') {
      cache.getOrCreate(key, loader).catch(() => note(key));
      await vi.advanceTimersByTimeAsync(30);
      expect(vi.getTimerCount()).toBe(1);
    }
    await calls[0].resolve(1);
    await vi.advanceTimersByTimeAsync(100);
    expect([log, vi.getTimerCount()]).toEqual([['b at 130', 'entry at 140', 'c at 160'], 0]);
  });

  it('still ends a load that dispose has detached', async () => {
    const cache = new TimedTaskDictionary({ loadTimeout: 100 });
    const caller = track(single(cache, manualLoader().loader));
    cache.dispose();
    await vi.advanceTimersByTimeAsync(100);
    expect([caller.error?.name, vi.getTimerCount()]).toEqual(['LoadTimeoutError', 0]);
  });

  it.each([8 * HOUR, HOUR - 50, -HOUR])('is on time after a jump of %d ms', async (ms) => {
    const cache = new TimedTaskDictionary({ expectedDuration: HOUR, loadTimeout: 100 });
    cache.set('entry', 1);
    jump(ms);
    const caller = track(single(cache, manualLoader().loader));
    await vi.advanceTimersByTimeAsync(99);
    expect(caller).toEqual({});
    await vi.advanceTimersByTimeAsync(1);
    expect(caller.error).toBeInstanceOf(LoadTimeoutError);
  });
});
