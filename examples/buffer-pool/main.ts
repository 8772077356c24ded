// Moves money between accounts kept in a file, one to a page, through a pool a quarter its size.
// Usage: npx tsx examples/buffer-pool/main.ts
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BufferPool, PAGE_SIZE } from './pool.js';

const ACCOUNTS = 256;
const FRAMES = 64;
const OPENING_BALANCE = 1000;
const TRANSFERS = 20_000;

/** Low numbers are far busier than high ones. */
function someAccount(): number {
  return Math.floor(ACCOUNTS * Math.random() ** 4);
}

const folder = mkdtempSync(join(tmpdir(), 'buffer-pool-'));
try {
  const path = join(folder, 'accounts.db');
  const pool = new BufferPool(path, FRAMES);
  for (let id = 0; id < ACCOUNTS; id++) {
    pool.update(id, (page) => page.writeInt32LE(OPENING_BALANCE));
  }
  for (let i = 0; i < TRANSFERS; i++) {
    // The payer's page stays pinned while the payee's is fetched.
    pool.update(someAccount(), (payer) =>
      pool.update(someAccount(), (payee) => {
        payer.writeInt32LE(payer.readInt32LE() - 1);
        payee.writeInt32LE(payee.readInt32LE() + 1);
      }),
    );
  }
  pool.close();

  const saved = readFileSync(path);
  let total = 0;
  for (let id = 0; id < ACCOUNTS; id++) total += saved.readInt32LE(id * PAGE_SIZE);
  console.log(
    `${ACCOUNTS + 2 * TRANSFERS} page updates took ${pool.reads} reads and ${pool.writes} writes.`,
  );
  console.log(`The accounts opened with ${ACCOUNTS * OPENING_BALANCE}; the file holds ${total}.`);
} finally {
  rmSync(folder, { recursive: true });
}
