import { join } from 'node:path';
import { expect, it } from 'vitest';
import { brokenLinks } from './links.js';
import { pages, ROOT } from './pages.js';

it.each(pages)('the relative links of %s resolve', (page) => {
  expect(brokenLinks(join(ROOT, page))).toEqual([]);
});

it('catches a missing file and a missing heading', () => {
  const markdown = '[a](LICENSE) ![b](absent.svg) [c](#absent) <img src="absent.png">';
  expect(brokenLinks(join(ROOT, 'README.md'), markdown)).toEqual([
    'absent.svg',
    '#absent',
    'absent.png',
  ]);
});
