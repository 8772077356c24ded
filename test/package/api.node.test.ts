import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, run, tool } from './commands.js';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

it('matches the checked-in report; if the change is meant, run `npm run api:update`', async () => {
  const config = 'test/package/api-extractor.json';
  const outcome = run(ROOT, tool('api-extractor'), 'run', '--config', config);
  // The tool says only that the reports differ. Comparing them here shows how.
  await outcome.finally(() => {
    expect(read('reports/hotset.api.md')).toBe(read('test/package/hotset.api.md'));
  });
});

it('has no `any`', () => {
  const report = read('test/package/hotset.api.md');
  expect(report).toContain('class RecentDictionary');
  expect(report.split('\n').filter((line) => /^(?!>).*\bany\b/.test(line))).toEqual([]);
});
