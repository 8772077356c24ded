import { expect, inject, it } from 'vitest';
import { run, tool } from './commands.js';

const KEYED = ['RecentDictionary', 'CacheCollection', 'TimedDictionary', 'TimedTaskDictionary'];
const EXPECTED = [
  ...KEYED.map((name) => `${name}(2/5) { 'self' => [${name}], 'a' => 1 }`),
  "PageCache(1/5) { 'a' => 0 }",
  "SimpleCache(1/5) { 'a' }",
];

it.each([
  ['Node 20', tool('node', 'node20'), []],
  ['Node 24', tool('node'), []],
  ['Bun', tool('bun'), ['--no-install']],
  ['Deno', tool('deno'), ['run', '--allow-read=.']],
])('console.log shows every cache as it does a Map on %s', async (_, command, args) => {
  const output = await run(inject('consumer'), command, ...args, 'log.mjs');
  // Each runtime has its own quotes and line breaks.
  expect(output.replaceAll('"', "'").replace(/\s+/g, ' ').trim()).toBe(EXPECTED.join(' '));
});
