import './fixed-seed.js';
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { advise } from './advice.js';
import { InputError } from './input-error.js';
import { type Options, readOptions, USAGE } from './options.js';
import { drawPlot } from './plot.js';
import { Progress } from './progress.js';
import { readLog } from './read-log.js';
import { COLUMNS, defaultCapacities, simulate } from './simulate.js';
import { formatTable } from './table.js';
import type { Trace } from './trace.js';
import { madeUpWorkloads } from './workloads.js';

const progress = new Progress(process.stderr);
const plotPaths = new Set<string>();

async function main(options: Options): Promise<void> {
  if (options.help) return console.log(USAGE);
  if (options.files.length === 0) {
    console.log('No file was given, so these workloads are made up. See --help.\n');
    for (const trace of madeUpWorkloads()) report(trace, options);
  }
  for (const file of options.files) {
    const onProgress = (count: number): void =>
      progress.show(`${basename(file)}: read ${grouped(count)} requests`);
    // One bad file does not cost the results of the others.
    await readLog(file, onProgress).then((trace) => report(trace, options), fail);
  }
}

function report(trace: Trace, { capacities, out }: Options): void {
  const { name, requests, keyCount } = trace;
  const rows = simulate(trace, capacities ?? defaultCapacities(keyCount), (run, runs) =>
    progress.show(`${name}: replay ${run} of ${runs}`),
  );
  const cells = rows.map((row) => [
    grouped(row.capacity),
    ...COLUMNS.map((column) => row[column].toFixed(2)),
  ]);
  progress.clear();
  console.log(`${name}: ${grouped(requests.length)} requests, ${grouped(keyCount)} keys`);
  console.log(`Hits per 100 requests:\n\n${formatTable(['capacity', ...COLUMNS], cells)}\n`);
  console.log(advise(rows));
  console.log(`Plot: ${savePlot(join(out, name), drawPlot(name, rows))}\n`);
}

/** Logs of the same name, from different folders, each keep their plot. */
function savePlot(stem: string, svg: string): string {
  let path = `${stem}.svg`;
  for (let copy = 2; plotPaths.has(path); copy++) path = `${stem}-${copy}.svg`;
  plotPaths.add(path);
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, svg);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${(error as Error).message}`, { cause: error });
  }
  return path;
}

function grouped(count: number): string {
  return count.toLocaleString('en');
}

function fail(error: unknown): void {
  if (!(error instanceof InputError)) throw error;
  progress.clear();
  console.error(error.message);
  process.exitCode = 1;
}

try {
  // npm moves to the package's root, and leaves the user's folder in INIT_CWD.
  await main(readOptions(process.argv.slice(2), process.env.INIT_CWD ?? process.cwd()));
} catch (error) {
  fail(error);
}
