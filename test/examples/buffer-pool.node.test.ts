import { readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { BufferPool, PAGE_SIZE } from '../../examples/buffer-pool/pool.js';
import { runExample, scratchFolder } from './run-example.js';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, writeSync: vi.fn(fs.writeSync) };
});

function open(capacity: number) {
  const path = join(scratchFolder(), 'pages.db');
  const pool = new BufferPool(path, capacity);
  onTestFinished(() => pool.close());
  return { pool, onDisk: (id: number) => readFileSync(path)[id * PAGE_SIZE] };
}

const firstByte = (page: Buffer) => page[0];

it('writes a dirty page back when it is evicted, and a clean page never', () => {
  const { pool, onDisk } = open(2);
  pool.update(3, (page) => page.fill(7));
  pool.read(0, firstByte);
  expect(onDisk(3)).toBeUndefined();
  // Past the end of the file, in the frame that held the sevens.
  expect(pool.read(9, firstByte)).toBe(0);
  expect(onDisk(3)).toBe(7);
  expect(pool.read(3, firstByte)).toBe(7);
  pool.flush();
  expect([pool.reads, pool.writes]).toEqual([4, 1]);
});

it('flushes a change once, and keeps the page', () => {
  const { pool, onDisk } = open(2);
  pool.update(1, (page) => page.fill(5));
  pool.flush();
  pool.flush();
  expect([onDisk(1), pool.read(1, firstByte)]).toEqual([5, 5]);
  expect([pool.reads, pool.writes]).toEqual([1, 1]);
});

it('keeps a lent page in its frame while others come and go', () => {
  const { pool } = open(2);
  pool.update(0, (page) => {
    page.fill(42);
    for (let id = 1; id < 10; id++) pool.update(id, (other) => other.fill(id));
    expect(page[0]).toBe(42);
  });
});

it('refuses a page when every frame is lent, and recovers', () => {
  const { pool } = open(1);
  expect(() => pool.read(0, () => pool.read(1, firstByte))).toThrow('pinned');
  expect(pool.read(1, firstByte)).toBe(0);
});

it('loses no money in 20,000 transfers', () => {
  expect(runExample('buffer-pool/main.ts').stdout).toContain(
    'opened with 256000; the file holds 256000.',
  );
});

it('keeps a change whose write fails, and saves it later', () => {
  const { pool, onDisk } = open(1);
  pool.update(0, (page) => page.fill(9));
  vi.mocked(writeSync).mockImplementationOnce(() => {
    throw new Error('The disk is full');
  });
  expect(() => pool.read(1, firstByte)).toThrow('The disk is full');
  expect(pool.read(0, firstByte)).toBe(9);
  pool.read(1, firstByte);
  expect(onDisk(0)).toBe(9);
});
