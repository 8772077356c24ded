// Turns the files that `--json` wrote into the tables and the chart of docs/performance.md.
// Usage: npx tsx bench/report.ts CHART.svg RESULTS.json...
import * as Plot from '@observablehq/plot';
import { group } from 'd3-array';
import { parseHTML } from 'linkedom';
import { readFileSync, writeFileSync } from 'node:fs';
import { costOf, summarize, type Result, type Run } from './results.js';

function figure(value: number): string {
  return value < 10 ? value.toFixed(1) : Math.round(value).toLocaleString('en');
}

function cell(result: Result): string {
  const { ours, unit = 'ns' } = result.case;
  const { peer, ratio, low, high } = summarize(result);
  const [own, rival] = [ours, peer].map((name) => figure(costOf(result.outcomes[name])));
  const spread = `(${low.toFixed(2)}–${high.toFixed(2)})`;
  return `**${ratio.toFixed(2)}** ${spread}: ${own} ${unit}, ${peer} ${rival}`;
}

function table({ runtime, results }: Run): string {
  const rows = [...group(results, (result) => result.case.name)].map(
    ([name, workloads]) => `| \`${name}\` | ${workloads.map(cell).join(' | ')} |`,
  );
  return [runtime, ...rows, ''].join('\n');
}

function chart({ runtime, results }: Run): string {
  const rows = results
    .filter((result) => /^(keys|features)\//.test(result.case.name))
    .map((result) => ({ name: result.case.name, workload: result.workload, ...summarize(result) }));
  const position = { y: 'name', fx: 'workload' };
  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    width: 760,
    marginTop: 60,
    marginBottom: 46,
    marginLeft: 120,
    x: { type: 'log', domain: [0.4, 20] },
    y: { label: null, domain: [...new Set(rows.map(({ name }) => name))] },
    fx: { label: null },
    marks: [
      Plot.axisX([0.5, 1, 2, 4, 8], {
        text: (ratio: number) => `${ratio}×`,
        label: 'Speed against the fastest peer (log scale)',
        labelAnchor: 'center',
        labelArrow: false,
      }),
      Plot.text([`hotset on ${runtime}. Lines span the worst round to the best.`], {
        frameAnchor: 'top-left',
        facet: 'super',
        dy: -50,
        fontWeight: 'bold',
      }),
      Plot.barX(rows, {
        ...position,
        x1: 1,
        x2: 'ratio',
        fill: ({ ratio }) => (ratio < 1 ? '#e69f00' : '#56b4e9'),
      }),
      Plot.ruleX([1]),
      Plot.ruleY(rows, { ...position, x1: 'low', x2: 'high' }),
      Plot.text(rows, {
        ...position,
        x: ({ high }) => Math.max(high, 1),
        text: ({ ratio }) => `${ratio.toFixed(2)}×`,
        textAnchor: 'start',
        dx: 6,
      }),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('font-size', '12');
  svg.setAttribute('style', 'background: white; color: #222222');
  return `${svg.outerHTML}\n`;
}

const [chartFile, ...resultFiles] = process.argv.slice(2);
if (resultFiles.length === 0) throw new Error('Usage: bench/report.ts CHART.svg RESULTS.json...');
const runs = resultFiles.map((file) => JSON.parse(readFileSync(file, 'utf8')) as Run);
writeFileSync(chartFile, chart(runs[0]));
console.log(runs.map(table).join('\n'));
