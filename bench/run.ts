import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { CASES, type Case } from './cases.js';
import type { Job, Outcome } from './job.js';
import { checkSameWork, format, summarize, type Result } from './results.js';
import { loadWorkloads } from './workloads.js';

const USAGE = `npm run bench -- [FILTER] [options]

FILTER           a regular expression for the cases to run; "keys/" by default, "." for all
--traces FOLDER  replay orm-busy.txt.gz and scarab.txt.gz from FOLDER, not seeded Zipf workloads
--rounds N       how many processes each contestant gets; 3 by default
--runtime PATH   the node or bun that runs the contestants; this node by default
--json FILE      also write every figure to FILE

Cases: ${CASES.map(({ name }) => name).join(', ')}`;

/** Inside the package, so that the worker's import of 'hotset' finds the built library. */
const SCRATCH = fileURLToPath(new URL('../reports/bench', import.meta.url));
const WORKER = join(SCRATCH, 'worker.js');

/** A workload as a job refers to it. */
type Input = Pick<Job, 'capacity' | 'idsFile'> & { name: string };

/** Makes plain JavaScript of the worker, so that every runtime runs the same code. */
function buildWorker(): void {
  const entryPoints = [fileURLToPath(new URL('worker.ts', import.meta.url))];
  buildSync({
    entryPoints,
    outfile: WORKER,
    bundle: true,
    packages: 'external',
    format: 'esm',
    tsconfigRaw: '{}',
  });
}

function writeInputs(traces: string | undefined): Input[] {
  return loadWorkloads(traces).map(({ name, capacity, ids }) => {
    const idsFile = join(SCRATCH, `${name}.ids`);
    writeFileSync(idsFile, ids);
    return { name, capacity, idsFile };
  });
}

function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

/** Runs a job in a process of its own. Returns nothing if it runs out of time. */
function runJob(runtime: string, job: Job, seconds: number): Outcome | undefined {
  const timeout = seconds * 1000;
  try {
    const output = execFileSync(runtime, ['--expose-gc', WORKER, JSON.stringify(job)], { timeout });
    return JSON.parse(output.toString()) as Outcome;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ETIMEDOUT') return undefined;
    throw error;
  }
}

function runCase(
  entry: Case,
  input: Input,
  rounds: number,
  runtime: string,
  label: string,
): Result {
  const contestants = [entry.ours, ...entry.peers, ...(entry.yardsticks ?? [])];
  const outcomes: Result['outcomes'] = Object.fromEntries(contestants.map((name) => [name, []]));
  for (let round = 1; round <= rounds; round++) {
    for (const contestant of contestants) {
      showProgress(
        `${label} ${entry.name} ${input.name}, round ${round} of ${rounds}: ${contestant}`,
      );
      const job: Job = {
        ...input,
        measure: entry.measure,
        keys: entry.keys ?? 'integer',
        contestant,
      };
      const outcome = contestant in outcomes ? runJob(runtime, job, entry.timeLimit) : undefined;
      if (outcome) outcomes[contestant].push(outcome);
      else Reflect.deleteProperty(outcomes, contestant);
    }
    // So that nobody always follows the same rival.
    contestants.reverse();
  }
  showProgress('');
  return { case: entry, workload: input.name, outcomes };
}

function main(): void {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { traces: text, rounds: text, runtime: text, json: text, help: { type: 'boolean' } },
  });
  if (values.help) return console.log(USAGE);
  const { runtime = process.execPath } = values;
  const rounds = Number(values.rounds ?? 3);
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--rounds takes a count from 1');
  const filter = new RegExp(positionals.join('|') || 'keys/');
  const cases = CASES.filter(({ name }) => filter.test(name));
  if (cases.length === 0) throw new Error(`No case matches ${filter}.\n\n${USAGE}`);

  mkdirSync(SCRATCH, { recursive: true });
  buildWorker();
  const inputs = writeInputs(values.traces);
  const version = execFileSync(runtime, ['--version']).toString().trim();
  console.log(
    `Runtime ${version}, ${cpus()[0].model}. Best of ${rounds} rounds; lower is better.\n`,
  );

  const results: Result[] = [];
  for (const [i, entry] of cases.entries()) {
    const { capacity } = entry;
    for (const input of capacity === undefined ? inputs : [{ name: '', capacity }]) {
      const label = `[${i + 1}/${cases.length}]`;
      const result = runCase(entry, input, rounds, runtime, label);
      checkSameWork(result);
      console.log(`${label} ${format(result)}`);
      results.push(result);
      if (values.json) writeFileSync(values.json, JSON.stringify({ version, results }));
    }
  }
  const byKey = results.filter((result) => result.case.name.startsWith('keys/'));
  if (byKey.length === 0) return;
  const product = byKey.reduce((total, result) => total * summarize(result).ratio, 1);
  const mean = product ** (1 / byKey.length);
  console.log(`Geometric mean over these kinds of key: ${mean.toFixed(2)}x the fastest peer`);
}

try {
  main();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
