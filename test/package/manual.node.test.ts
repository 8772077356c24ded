import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { brokenLinks } from '../docs/links.js';
import { pages } from '../docs/pages.js';

it.each(pages)('%s is installed, with all that it links to', (page) => {
  expect(brokenLinks(join(inject('consumer'), 'node_modules/hotset', page))).toEqual([]);
});
