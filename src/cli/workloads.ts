import { seededRandom } from './random.js';
import { type Trace, TraceBuilder } from './trace.js';

const REQUESTS = 200_000;
const KEYS = 20_000;
/** Zipf's exponent. Requests for web pages are commonly a little under 1. */
const SKEW = 0.9;

/** Made-up workloads, each showing one pattern of access. They are the same on every run. */
export function madeUpWorkloads(): Trace[] {
  const popular = zipf(seededRandom(1));
  return [
    generate('steady-popularity', popular),
    // Of every 10,000 requests, the last 3,000 are for keys never seen again.
    generate('popularity-with-scans', (i) => (i % 10_000 < 7_000 ? popular() : KEYS + i)),
    generate('shifting-popularity', (i) => popular() + KEYS * Math.floor(i / 25_000)),
    // A key is made at every eighth request, and the newest are the most wanted.
    generate('newest-first', (i) => Math.floor(i / 8) - popular()),
    generate('loop', (i) => i % 3_000),
  ];
}

function generate(name: string, keyAt: (index: number) => number): Trace {
  const builder = new TraceBuilder();
  for (let i = 0; i < REQUESTS; i++) builder.add(String(keyAt(i)));
  return builder.build(name);
}

/** Draws ranks from 0, by inverting the continuous form of Zipf's distribution. */
function zipf(random: () => number): () => number {
  const power = 1 - SKEW;
  return () => Math.floor((1 + random() * (KEYS ** power - 1)) ** (1 / power)) - 1;
}
