import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { scratchFolder } from '../examples/run-example.js';
import { ROOT, run } from './commands.js';
import { expectedWork } from './expected-work.js';
import { installInto } from './install.js';

// Slow, since npm installs every development dependency in order to run the build.
it('installs the last commit from a git URL', { timeout: 900_000 }, async () => {
  const folder = scratchFolder();
  await installInto(folder, `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`);
  for (const script of ['import.mjs', 'require.cjs']) {
    expect(JSON.parse(await run(folder, process.execPath, script))).toEqual(expectedWork);
  }
});
