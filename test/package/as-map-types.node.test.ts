import { expect, inject, it } from 'vitest';
import { join } from 'node:path';
import { ROOT, run } from './commands.js';

const STRICT_USER =
  '--noEmit --strict --exactOptionalPropertyTypes --skipDefaultLibCheck --module node16 --target es2015';
const YEARS = Array.from({ length: 10 }, (_, i) => `es${2015 + i}`);

/** Resolves to the compiler's output, and rejects with its errors. */
function compile(lib: string, ...files: string[]) {
  const tsc = join(ROOT, 'node_modules/.bin/tsc');
  return run(inject('consumer'), tsc, ...STRICT_USER.split(' '), '--lib', lib, ...files);
}

it.each([...YEARS, 'esnext', 'esnext,dom'])(
  "a view is a Map, and the other helpers' types hold, under %s",
  async (lib) => expect(await compile(lib, 'helpers.ts')).toBe(''),
);

it('a view is a Map where Map has getOrInsert', async () => {
  expect(await compile('esnext', 'helpers.ts', 'next-map.ts')).toBe('');
});
