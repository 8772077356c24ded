import { TimedTaskDictionary, type TimedTaskDictionaryOptions } from 'hotset';
import { describe, expect, it, vi } from 'vitest';
import { validate } from '../support/validate.js';
import { catchUncaught, fail, jump, recorder, useFakeTime } from '../timed/setup.js';
import { flush, manualLoader, track, watchedSignal } from './setup.js';

useFakeTime();

/** A dictionary whose entry `a` has just become due for a refresh. */
function begin(options: TimedTaskDictionaryOptions<string, any> = {}) {
  const { log, onRemoved } = recorder();
  const onRefreshError = vi.fn();
  const defaults = { expectedDuration: 100, refreshAfter: 40, onRemoved, onRefreshError };
  const cache = new TimedTaskDictionary<string, any>({ ...defaults, ...options });
  cache.set('a', 'old');
  vi.advanceTimersByTime(40);
  return { cache, log, errors: onRefreshError.mock.calls, ...manualLoader() };
}

describe('refreshAfter', () => {
  it.each([100, Infinity])('serves fifty reads during one reload (life %d)', async (life) => {
    const { cache, log, calls, loader } = begin({ expectedDuration: life, maxSize: 1 });
    for (let i = 0; i < 50; i++) expect(await cache.getOrCreate('a', loader)).toBe('old');
    expect([calls.map((call) => call.asked), cache.pending]).toEqual([['a'], 1]);
    jump(10);
    await calls[0].resolve('new');
    expect([log, cache.remainingTime('a')]).toEqual([['a=old replaced'], life]);
    jump(39);
    expect([await cache.getOrCreate('a', loader), cache.pending]).toEqual(['new', 0]);
    jump(1);
    expect([await cache.getOrCreate('a', loader), cache.pending]).toEqual(['new', 1]);
  });

  it('renews the life when the reload gives the same value', async () => {
    const { cache, log } = begin();
    await cache.getOrCreate('a', () => 'old', { duration: 500 });
    await flush();
    expect([log, cache.remainingTime('a')]).toEqual([[], 500]);
    validate(cache);
  });

  it('counts age from the set, however reads extend the life', async () => {
    const { cache, loader } = begin({ refreshAfter: 150, extendTime: { duration: 100 } });
    await cache.getOrCreate('a', loader);
    jump(60);
    await cache.getOrCreate('a', loader);
    expect(cache.pending).toBe(0);
    jump(50);
    expect([await cache.getOrCreate('a', loader), cache.pending]).toEqual(['old', 1]);
  });

  it('reads the clock once for a hit', () => {
    const clock = vi.fn(() => 0);
    const { cache, loader } = begin({ clock });
    clock.mockClear();
    void cache.getOrCreate('a', loader);
    expect(clock).toHaveBeenCalledTimes(1);
  });

  it('is not started by get, by a batch, or by a call that stores nothing', async () => {
    const { cache, calls, loader } = begin();
    cache.get('a');
    await cache.getOrCreateMany(['a'], loader);
    expect(await cache.getOrCreate('a', loader, { afterCompletion: 'remove' })).toBe('old');
    expect(calls).toEqual([]);
  });

  it('serves the old value until its deadline when reloads fail', async () => {
    const { cache, errors } = begin();
    expect(await cache.getOrCreate('a', () => fail('one'))).toBe('old');
    await flush();
    expect(await cache.getOrCreate('a', () => Promise.reject('two'))).toBe('old');
    await flush();
    expect(errors).toEqual([
      ['one', 'a'],
      ['two', 'a'],
    ]);
    expect([cache.remainingTime('a'), cache.pending]).toEqual([60, 0]);
  });

  it('reports a timeout once, though the loader then rejects too', async () => {
    const { cache, errors, calls, loader } = begin({ loadTimeout: 10 });
    await cache.getOrCreate('a', loader);
    vi.advanceTimersByTime(10);
    await calls[0].reject('aborted');
    expect(errors.map(([error, key]) => [error.name, key])).toEqual([['LoadTimeoutError', 'a']]);
    expect(cache.get('a')).toBe('old');
  });

  it.each([
    ['no onRefreshError', { onRefreshError: undefined }, () => fail('no'), []],
    ['an onRefreshError that throws', { onRefreshError: fail }, () => fail('no'), ['no']],
    ['an onRemoved that throws', { onRemoved: fail }, () => 'new', ['old']],
  ])('with %s, throws only what a callback threw', async (_, options, loader, expected) => {
    const uncaught = catchUncaught();
    const { cache } = begin(options);
    await cache.getOrCreate('a', loader);
    await flush();
    expect([uncaught, cache.pending]).toEqual([expected, 0]);
  });

  it('outlives the signal of the call that started it', async () => {
    const { cache, calls, loader } = begin();
    const { signal, listeners, abort } = watchedSignal();
    await cache.getOrCreate('a', loader, { signal });
    expect(listeners.size).toBe(0);
    abort('stop');
    await calls[0].resolve('new');
    expect(cache.get('a')).toBe('new');
  });

  describe('once the entry has died', () => {
    async function join() {
      const state = begin();
      const { signal, abort } = watchedSignal();
      await state.cache.getOrCreate('a', state.loader);
      jump(60);
      const caller = track(state.cache.getOrCreate('a', state.loader, { signal }));
      return { ...state, caller, abort };
    }

    it('gives its value to a new caller', async () => {
      const { cache, log, calls, caller } = await join();
      await calls[0].resolve('new');
      expect([caller, calls.length, cache.get('a')]).toEqual([{ value: 'new' }, 1, 'new']);
      expect(log).toEqual(['a=old expired']);
    });

    it('gives its error to that caller and to onRefreshError', async () => {
      const { errors, calls, caller } = await join();
      await calls[0].reject('no');
      expect([caller, errors]).toEqual([{ error: 'no' }, [['no', 'a']]]);
    });

    it('ends when its callers abort, so a hung reload does not block the key', async () => {
      const { cache, errors, calls, abort } = await join();
      abort('stop');
      expect([calls[0].context.signal.reason, errors]).toEqual(['stop', [['stop', 'a']]]);
      expect(await cache.getOrCreate('a', () => 'fresh')).toBe('fresh');
    });
  });
});
