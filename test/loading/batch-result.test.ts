import { expect, test } from 'vitest';
import { TimedTaskDictionary } from '../../src/index.js';
import { checkBatchResult } from '../../src/loading/batch-result.js';

const answering = (...keys) => new Map(keys.map((key) => [key, 'value']));

test.each([
  ['1', 1, '"1" but answered for 1'],
  [1, '1', '1 but answered for "1"'],
  [-12, -12n, '-12 but answered for -12n'],
  [1n, 1, '1n but answered for 1'],
  ['9007199254740993', 9007199254740993n, '"9007199254740993" but answered for 9007199254740993n'],
  ['1.5', 1.5, '"1.5" but answered for 1.5'],
])('asking for %o while the loader answers for %o is an error', async (asked, given, message) => {
  const cache = new TimedTaskDictionary();
  await expect(cache.getOrCreateMany(['a', asked], () => answering('a', given))).rejects.toThrow(
    new TypeError(`A batch loader was asked for ${message}`),
  );
  expect([cache.size, cache.pending]).toEqual([0, 0]);
});

test.each([
  [['1'], [2, 'x']],
  [['1', 1], [1]],
  [['1'], ['1', 1]],
  [
    ['01', '', 'x1', '1x'],
    [1, 1n, 0, NaN],
  ],
  [
    [{}, null, Symbol('s')],
    ['[object Object]', 'null', 'Symbol(s)'],
  ],
])('asking for %o and getting %o is harmless', (asked, given) => {
  const result = answering(...given);
  expect(checkBatchResult(asked, result)).toBe(result);
});
