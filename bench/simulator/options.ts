import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { InputError } from './input-error.js';

/** The library's largest capacity. */
const MAX_CAPACITY = 2 ** 24;

export const USAGE = `Usage: npm run simulate -- [FILE...] [--capacities 100,1000] [--out FOLDER]

Replays each FILE through every eviction policy, and says which to choose.
A FILE has one key on each line, and may be gzipped. With none, made-up workloads are used.

  --capacities  the capacities to try; by default up to nine, to suit the file
  --out         the folder for the plots; by default reports/simulator
  --help        show this`;

/** What the command line asks for. Paths are absolute. */
export interface Options {
  files: string[];
  capacities: number[] | undefined;
  out: string;
  help: boolean;
}

/** Reads the command line. Relative paths start from `folder`. */
export function readOptions(args: string[], folder: string): Options {
  try {
    const { values, positionals } = parseArgs({
      args,
      allowPositionals: true,
      options: {
        capacities: { type: 'string' },
        out: { type: 'string' },
        help: { type: 'boolean', short: 'h' },
      },
    });
    return {
      files: positionals.map((file) => resolve(folder, file)),
      capacities: values.capacities === undefined ? undefined : readCapacities(values.capacities),
      out: resolve(folder, values.out ?? 'reports/simulator'),
      help: values.help ?? false,
    };
  } catch (error) {
    throw new InputError(`${(error as Error).message}\n\n${USAGE}`, { cause: error });
  }
}

function readCapacities(list: string): number[] {
  const capacities = list.split(',').map((text) => {
    // No leading zero, so that "2,050" is refused and not read as 2 and 50.
    if (/^[1-9]\d*$/.test(text.trim()) && Number(text) <= MAX_CAPACITY) return Number(text);
    throw new Error(`--capacities takes whole numbers from 1 to ${MAX_CAPACITY}, not "${text}".`);
  });
  return [...new Set(capacities)].sort((a, b) => a - b);
}
