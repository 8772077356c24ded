import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { type Column, COLUMNS, type Row } from './simulate.js';

/** Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes differ too. */
const STYLES = {
  lru: { color: '#d55e00', symbol: 'square', dashes: 'none' },
  sieve: { color: '#009e73', symbol: 'triangle', dashes: 'none' },
  tinyLfu: { color: '#0072b2', symbol: 'circle', dashes: 'none' },
  optimal: { color: '#777777', symbol: 'diamond', dashes: '5 4' },
} as const;

const WIDTH = 560;
const HEIGHT = 360;
const LEGEND_SPACING = 85;

/** Draws hit ratio against capacity, as a standalone SVG. */
export function drawPlot(title: string, rows: readonly Row[]): string {
  const capacities = rows.map((row) => row.capacity);
  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    width: WIDTH,
    height: HEIGHT,
    marginTop: 60,
    marginRight: 30,
    marginBottom: 46,
    marginLeft: 56,
    ariaLabel: 'Hit ratio against capacity',
    x: { type: 'log', inset: 8 },
    y: { zero: true, nice: true },
    marks: [
      // Without a background of its own, the text is lost on a dark page.
      Plot.frame({ fill: 'white', inset: -WIDTH }),
      Plot.axisX(capacities, {
        // As `tickFormat`, a log scale would leave some of the labels out.
        text: (capacity: number) => capacity.toLocaleString('en', { notation: 'compact' }),
        label: 'Capacity (entries, log scale)',
        labelAnchor: 'center',
        labelArrow: false,
      }),
      Plot.gridY(),
      Plot.axisY({ label: 'Hit ratio (%)', labelAnchor: 'center', labelArrow: false }),
      Plot.text([title], { frameAnchor: 'top-left', dy: -50, fontSize: 15, fontWeight: 'bold' }),
      // Drawn last to first, so that `optimal` hides no policy.
      [...COLUMNS].reverse().map((column) => drawSeries(column, rows)),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('font-size', '12');
  svg.setAttribute('color', '#222222');
  return `${svg.outerHTML}\n`;
}

/** A line with its legend entry. Plot's own legend is HTML, which an SVG file cannot hold. */
function drawSeries(column: Column, rows: readonly Row[]): Plot.Markish {
  const { color, symbol, dashes } = STYLES[column];
  const points = { x: 'capacity', y: column };
  const marker = { stroke: color, symbol, r: 3.5 };
  const dx = 6 + COLUMNS.indexOf(column) * LEGEND_SPACING;
  return [
    Plot.line(rows, { ...points, stroke: color, strokeDasharray: dashes }),
    Plot.dot(rows, { ...points, ...marker }),
    Plot.dot([column], { frameAnchor: 'top-left', dx, dy: -20, ...marker }),
    Plot.text([column], { frameAnchor: 'top-left', dx: dx + 10, dy: -20, lineAnchor: 'middle' }),
  ];
}
