// One contestant of real-work.ts, in a process of its own. It runs each lap that it is sent.
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { parse as parseScript } from 'acorn';
import { LRUCache } from 'lru-cache';
import ts from 'typescript';
import { costAware, lru, RecentDictionary, tinyLfu } from 'hotset';

export interface Lap {
  paths: string[];
  limit: { entries: number } | { bytes: number };
}

export interface LapResult {
  seconds: number;
  misses: number;
  /** The size of the files whose trees are held at the end. */
  bytesHeld: number;
}

interface Parsed {
  tree: unknown;
  bytes: number;
}

interface Cache {
  read(path: string): Parsed;
  values(): Iterable<Parsed>;
}

const POLICIES = { lru, tinyLfu, costAware };
export type Contestant = keyof typeof POLICIES | 'lru-cache';

let misses = 0;

function load(path: string): Parsed {
  misses++;
  const data = readFileSync(path);
  return { tree: parse(path, data.toString()), bytes: data.length };
}

/** A file that does not parse is cached as its error, as a linter would have it. */
function parse(path: string, text: string): unknown {
  const extension = extname(path);
  try {
    if (extension === '.json') return JSON.parse(text);
    if (extension === '.ts') return ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
    const sourceType = extension === '.cjs' ? 'script' : 'module';
    return parseScript(text, { ecmaVersion: 'latest', sourceType });
  } catch (error) {
    return error;
  }
}

function open(contestant: Contestant, { paths, limit }: Lap): Cache {
  const weigh = ({ bytes }: Parsed): number => bytes;
  if (contestant === 'lru-cache') {
    const cache = new LRUCache<string, Parsed>({
      ...('bytes' in limit
        ? { maxSize: limit.bytes, sizeCalculation: weigh }
        : { max: limit.entries }),
      memoMethod: load,
    });
    return { read: (path) => cache.memo(path), values: () => cache.values() };
  }
  // There is no `cost` option, so `costAware` goes by the time that each load takes.
  const cache = new RecentDictionary<string, Parsed>({
    ...('bytes' in limit
      ? { capacity: paths.length, maxWeight: limit.bytes, weigh }
      : { capacity: limit.entries }),
    policy: POLICIES[contestant],
  });
  return { read: (path) => cache.getOrCreate(path, load), values: () => cache.values() };
}

process.on('message', (lap: Lap) => {
  // The last lap's trees are not this one's to collect.
  gc?.();
  misses = 0;
  const start = performance.now();
  const cache = open(process.argv[2] as Contestant, lap);
  for (const path of lap.paths) cache.read(path);
  const seconds = (performance.now() - start) / 1000;
  const bytesHeld = [...cache.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  process.send?.({ seconds, misses, bytesHeld } satisfies LapResult);
});
