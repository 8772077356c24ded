import { expect, it, vi } from 'vitest';
import { PageCache } from '../../src/index.js';

it('the FIFO example evicts in order of arrival, and passes over pinned pages', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const { fifo } = await import('../../examples/fifo-policy.js');
  expect(log.mock.calls).toEqual([['evicted a']]);
  log.mockRestore();

  const evicted: string[] = [];
  const onEvicted = (id: string) => evicted.push(id);
  const pages = new PageCache<string>({ capacity: 3, policy: fifo, onEvicted });
  for (const id of 'abcb') pages.fetch(id);
  pages.pin(pages.getIndex('a'));
  for (const id of 'def') pages.fetch(id);
  expect(evicted).toEqual(['b', 'c', 'd']);
  expect(pages.getId(pages.oldest)).toBe('a');
});
