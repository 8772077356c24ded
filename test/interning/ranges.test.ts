import { expect, it } from 'vitest';
import { equalsSlice, equalsUnits } from '../../src/support/text.js';

const SOURCE = 'let totals;';

// Through the cache, these comparisons meet unequal strings only when 32-bit hashes collide.
it.each([
  ['total', true],
  ['tota', false],
  ['totals', false],
  ['tonal', false],
  ['', false],
])("whether '%s' equals the range that spells 'total' is %s", (text, isEqual) => {
  expect(equalsSlice(text, SOURCE, 4, 9)).toBe(isEqual);
  expect(equalsUnits(text, new TextEncoder().encode(SOURCE), 4, 9)).toBe(isEqual);
});
