// Pushes 30,000,000 distinct keys of each kind through a cache of 10,000,000, and checks what stays.
// Plain JavaScript on the built package, so that each kind can run in a bare process with a big heap.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as hotset from 'hotset';

const CAPACITY = 10_000_000;
const KEY_COUNT = 30_000_000;
const SAMPLE_EVERY = 1000;
const BIG_HEAP = '--max-old-space-size=8192';

const KINDS = {
  integer: (i) => Math.imul(i, 0x2c1b3c6d),
  fraction: (i) => i + 0.5,
  short: (i) => 'user:' + i,
  long: (i) => `/srv/application/releases/current/public/assets/${i}/thumbnail.png`,
  object: (i) => ({ i }),
};

function soak(kind, policy) {
  const cache = new hotset.RecentDictionary({ capacity: CAPACITY, policy: hotset[policy] });
  const samples = new Map();
  const start = performance.now();
  for (let i = 0; i < KEY_COUNT; i++) {
    const key = KINDS[kind](i);
    assert(cache.set(key, i));
    if (i % SAMPLE_EVERY === 0) samples.set(key, i);
  }
  assert.equal(cache.size, CAPACITY);
  assert.equal(cache.stats.evictions, KEY_COUNT - CAPACITY);
  for (const [key, i] of samples) {
    if (cache.has(key)) assert.equal(cache.peek(key), i);
    if (policy === 'lru') assert.equal(cache.has(key), i >= KEY_COUNT - CAPACITY);
  }
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  const megabytes = (process.resourceUsage().maxRSS / 1024).toFixed(0);
  console.log(`${kind} keys under ${policy}: sound, in ${seconds} s and ${megabytes} MB`);
}

const [policy = 'lru', kind] = process.argv.slice(2);
assert(['lru', 'sieve', 'tinyLfu'].includes(policy), 'The policy is lru, sieve or tinyLfu');
assert(kind === undefined || kind in KINDS, `The kind is one of ${Object.keys(KINDS).join(', ')}`);
if (process.execArgv.includes(BIG_HEAP)) {
  soak(kind, policy);
} else {
  for (const each of kind ? [kind] : Object.keys(KINDS)) {
    const args = [BIG_HEAP, fileURLToPath(import.meta.url), policy, each];
    execFileSync(process.execPath, args, { stdio: 'inherit' });
  }
}
