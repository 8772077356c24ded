import { lru, TimedTaskDictionary } from 'hotset';
import { describe, expect, it, vi } from 'vitest';
import { fail, HOUR, jump, useFakeTime } from '../timed/setup.js';
import { flush, manualLoader, mapOf, track, watchedSignal } from './setup.js';

useFakeTime();

function loadStats({ stats: { loads, loadFailures, sharedLoads, loadTime } }) {
  return [loads, loadFailures, sharedLoads, loadTime];
}

describe('the statistics of loads', () => {
  it('count a shared load once, and each joining call as a miss', async () => {
    const cache = new TimedTaskDictionary();
    const { calls, loader } = manualLoader();
    for (const key of 'aab') void cache.getOrCreate(key, loader);
    void cache.getOrCreateMany('abcd'.split(''), loader);
    jump(30);
    expect([loadStats(cache), cache.stats.misses]).toEqual([[3, 0, 2, 0], 7]);
    await calls[0].resolve(1);
    jump(5);
    await calls[2].resolve(mapOf({ c: 1, d: 1 }));
    expect(loadStats(cache)).toEqual([3, 0, 2, 65]);
    cache.resetStats();
    expect(loadStats(cache)).toEqual([0, 0, 0, 0]);
  });

  it('count failures, timeouts and failed refreshes, but no abort', async () => {
    const cache = new TimedTaskDictionary({ loadTimeout: 100, refreshAfter: 0 });
    const { calls, loader } = manualLoader();
    const { signal, abort } = watchedSignal();
    cache.set('held', 1);
    for (const key of ['thrown', 'held']) track(cache.getOrCreate(key, () => fail('no')));
    track(cache.getOrCreate('aborted', loader, { signal }));
    track(cache.getOrCreate('slow', loader));
    await vi.advanceTimersByTimeAsync(7);
    abort('stop');
    await vi.advanceTimersByTimeAsync(200);
    for (const call of calls) await call.reject('late');
    expect(loadStats(cache)).toEqual([4, 3, 0, 107]);
  });

  it('go by the clock option, or by a time that never runs backwards', async () => {
    let now = 500;
    const caches = [new TimedTaskDictionary({ clock: () => now }), new TimedTaskDictionary()];
    const loads = caches.map((cache) => cache.getOrCreate('a', () => 1));
    now += 7;
    jump(-HOUR);
    await Promise.all(loads);
    expect(caches.map((cache) => cache.stats.loadTime)).toEqual([7, 0]);
  });
});

describe('a policy that measures costs', () => {
  function begin(options = {}) {
    const costs: unknown[] = [];
    const costClock = vi.fn(() => Date.now() / 10);
    const appraise = (_slot, _weight, cost) => costs.push(cost);
    const create = () => Object.assign(lru.create(), { appraise });
    const policy = { usesCosts: true, costClock, create };
    const cache = new TimedTaskDictionary({ policy, clock: () => 0, ...options });
    return { cache, costs, costClock, ...manualLoader() };
  }

  it("is told how long each loader took, and a batch's time shared among its keys", async () => {
    const { cache, costs, calls, loader } = begin();
    void cache.getOrCreate('a', loader);
    void cache.getOrCreateMany(['b', 'c', 'd', 'left out'], loader);
    jump(80);
    await calls[0].resolve(1);
    await calls[1].resolve(mapOf({ b: 1, c: 1, d: 1 }));
    await cache.refresh('a', () => jump(30));
    await cache.getOrCreate('set back', () => jump(-30));
    cache.set('unmeasured', 1);
    await flush();
    expect(costs).toEqual([8, 2, 2, 2, 3, 0, undefined]);
  });

  it('times nothing when cost is given', async () => {
    const { cache, costs, costClock } = begin({ cost: (value) => value });
    await cache.getOrCreate('a', () => 5);
    expect([costs, costClock.mock.calls]).toEqual([[5], []]);
  });
});
