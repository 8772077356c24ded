// Prints the table of docs/policies.md: each case that FOLDER/hit-ratios.csv lists, and the means.
import './fixed-seed.js';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readLog } from './read-log.js';
import { COLUMNS, type Row, simulate } from './simulate.js';
import { formatTable } from './table.js';

const [folder = '.'] = process.argv.slice(2);
const list = join(folder, 'hit-ratios.csv');
if (!existsSync(list)) {
  console.error(`There is no ${list}.\nUsage: npx tsx bench/simulator/compare.ts FOLDER`);
  process.exit(1);
}

const rows: Row[] = [];
const cells: string[][] = [];
for (const line of readFileSync(list, 'utf8').trim().split('\n').slice(1)) {
  const [name, capacity] = line.split(',');
  const [row] = simulate(await readLog(join(folder, `${name}.txt.gz`)), [Number(capacity)]);
  // A policy's losses to `lru` are in bold.
  const ratios = COLUMNS.map((column) => {
    const ratio = row[column].toFixed(2);
    return Number(ratio) < Number(row.lru.toFixed(2)) ? `**${ratio}**` : ratio;
  });
  rows.push(row);
  cells.push([name, row.capacity.toLocaleString('en'), ...ratios]);
}

const means = COLUMNS.map((column) => rows.reduce((sum, r) => sum + r[column], 0) / rows.length);
cells.push(['mean', '', ...means.map((mean) => mean.toFixed(2))]);
console.log(formatTable(['trace', 'capacity', ...COLUMNS], cells));
