import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import GithubSlugger from 'github-slugger';
import type { Token } from 'marked';
import { tokensOf } from './pages.js';

function anchorsOf(path: string) {
  const slugger = new GithubSlugger();
  return tokensOf(readFileSync(path, 'utf8')).flatMap((token) =>
    token.type === 'heading' ? [slugger.slug(token.text)] : [],
  );
}

function resolves(page: string, link: string) {
  const [path, anchor] = link.split('#').map(decodeURIComponent);
  const target = path === '' ? page : join(dirname(page), path);
  if (!existsSync(target)) return false;
  return !anchor || !target.endsWith('.md') || anchorsOf(target).includes(anchor);
}

function linksOf(token: Token): string[] {
  if (token.type === 'link' || token.type === 'image') return [token.href];
  if (token.type !== 'html') return [];
  return Array.from(token.raw.matchAll(/\b(?:href|src|srcset)="([^"]*)"/g), ([, link]) => link);
}

/** The relative links and images that lead nowhere from the page at this absolute path. */
export function brokenLinks(page: string, markdown = readFileSync(page, 'utf8')) {
  return tokensOf(markdown)
    .flatMap(linksOf)
    .filter((link) => !URL.canParse(link) && !resolves(page, link));
}
