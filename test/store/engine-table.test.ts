import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { EngineTable } from '../../src/store/engine-table.js';
import { range } from '../support/caches.js';
import { MIXED_KEYS } from '../support/mixed-keys.js';
import { runs, RUNS_TIMEOUT } from '../support/runs.js';

describe('EngineTable', { timeout: RUNS_TIMEOUT }, () => {
  it('puts no more than its limit in one Map, and refills the first before the second', () => {
    const table = new EngineTable(3);
    const set = vi.spyOn(Map.prototype, 'set');
    onTestFinished(() => set.mockRestore());
    for (const n of range(5)) table.add(n, 0, n + 1);
    table.remove(0, 0);
    table.add(5, 0, 6);
    const maps = new Set(set.mock.contexts as Map<number, number>[]);
    expect([...maps].map((map) => [...map.keys()])).toEqual([
      [1, 2, 5],
      [3, 4],
    ]);
  });

  it('asks no Map for a key whose hash is unlike any held', () => {
    const table = new EngineTable();
    table.add('a', -1, 1);
    table.add('b', 0, 2);
    table.remove('b', 0);
    const get = vi.spyOn(Map.prototype, 'get');
    const found = [table.find('a', -1), table.find('b', 0), table.find('c', 1 << 30)];
    const asked = get.mock.calls.flat();
    get.mockRestore();
    expect([found, asked]).toEqual([[1, 0, 0], ['a']]);
  });

  it('acts as one Map on both sides of its limit', () => {
    const steps = fc.array(fc.nat(9), { maxLength: 60, size: 'max' });
    const keys = MIXED_KEYS.slice(0, 10);
    const hashOf = (n: number) => (n % 4) << 30;
    const property = fc.property(steps, (steps) => {
      const table = new EngineTable(3);
      const model = new Map<unknown, number>();
      for (const [i, n] of steps.entries()) {
        if (model.delete(keys[n])) {
          table.remove(keys[n], hashOf(n));
        } else {
          table.add(keys[n], hashOf(n), i + 1);
          model.set(keys[n], i + 1);
        }
        expect(keys.map((key, n) => table.find(key, hashOf(n)))).toEqual(
          keys.map((key) => model.get(key) ?? 0),
        );
      }
    });
    fc.assert(property, runs(30));
  });
});
