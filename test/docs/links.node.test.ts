import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import GithubSlugger from 'github-slugger';
import { expect, it } from 'vitest';
import { pages, readPage, ROOT, tokensOf } from './pages.js';

function anchorsOf(page: string) {
  const slugger = new GithubSlugger();
  return tokensOf(readPage(page)).flatMap((token) =>
    token.type === 'heading' ? [slugger.slug(token.text)] : [],
  );
}

function resolves(page: string, link: string) {
  const [path, anchor] = link.split('#').map(decodeURIComponent);
  const target = path === '' ? page : join(dirname(page), path);
  if (!existsSync(join(ROOT, target))) return false;
  return !anchor || !target.endsWith('.md') || anchorsOf(target).includes(anchor);
}

function brokenLinks(page: string, markdown: string) {
  return tokensOf(markdown)
    .flatMap((token) => (token.type === 'link' || token.type === 'image' ? [token.href] : []))
    .filter((link) => !URL.canParse(link) && !resolves(page, link));
}

it.each(pages)('the relative links of %s resolve', (page) => {
  expect(brokenLinks(page, readPage(page))).toEqual([]);
});

it('catches a missing file and a missing heading', () => {
  const markdown = '[a](LICENSE) ![b](absent.svg) [c](#absent)';
  expect(brokenLinks('README.md', markdown)).toEqual(['absent.svg', '#absent']);
});
