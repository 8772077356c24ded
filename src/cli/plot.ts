import { type Curves, distinct } from './report.js';
import type { Column } from './simulate.js';
import { excerpt } from './text.js';

/** Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes differ too. */
const STYLES: Record<Column, { color: string; shape: string; dashes?: string }> = {
  lru: { color: '#d55e00', shape: 'm-3-3h6v6h-6z' },
  sieve: { color: '#009e73', shape: 'm0-4.5l4 7h-8z' },
  tinyLfu: { color: '#0072b2', shape: 'm-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0' },
  costAware: { color: '#cc79a7', shape: 'm-3.5-3.5l7 7m0-7l-7 7' },
  optimal: { color: '#777777', shape: 'm0-5l3.5 5l-3.5 5l-3.5-5z', dashes: '5 4' },
};

const WIDTH = 560;
const HEIGHT = 360;
const AREA = { left: 56, right: 530, top: 60, bottom: 314 };
/** Keeps the first and last markers off the edges. */
const INSET = 8;
const LEGEND_SPACING = 95;
const MIN_LABEL_GAP = 34;

type Scale = (value: number) => number;
type Attributes = Record<string, string | number | undefined>;

/** Draws a measure against capacity, as a standalone SVG. */
export function drawPlot(title: string, curves: Curves): string {
  const capacities = distinct(curves, 'capacity');
  const [least, most] = [capacities[0], capacities[capacities.length - 1]].map(Math.log);
  const along = scale(least, most, AREA.left + INSET, AREA.right - INSET);
  const x: Scale = (capacity) => along(Math.log(capacity));
  const ticks = percentTicks(Math.max(...distinct(curves, 'hitRatio')) * 100);
  const y = scale(0, ticks[ticks.length - 1], AREA.bottom, AREA.top);
  const measure = curves.measure === 'hits' ? 'Hit ratio' : 'Cost saved';
  const limit = curves.limit === 'capacity' ? 'Capacity (entries, ' : 'Total weight (';

  const parts = [
    // Without a background of its own, the text is lost on a dark page.
    element('rect', { width: WIDTH, height: HEIGHT, fill: 'white' }),
    text(excerpt(title), AREA.left, 22, 'start', { 'font-size': 15, 'font-weight': 'bold' }),
    ...ticks.flatMap((tick) => [
      element('path', { d: `M${AREA.left} ${y(tick)}H${AREA.right}`, stroke: '#e5e5e5' }),
      text(String(tick), AREA.left - 8, y(tick) + 4, 'end'),
    ]),
    ...capacityAxis(capacities, x),
    text(`${limit}log scale)`, (AREA.left + AREA.right) / 2, HEIGHT - 8, 'middle'),
    text(`${measure} (%)`, -(AREA.top + AREA.bottom) / 2, 16, 'middle', {
      transform: 'rotate(-90)',
    }),
    // Drawn last to first, so that `optimal` hides no policy.
    ...distinct(curves, 'policy')
      .map((column, place) => series(curves, column, place, x, y))
      .reverse(),
  ];
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    width: WIDTH,
    height: HEIGHT,
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    role: 'img',
    'aria-label': `${measure} against ${curves.limit}`,
    fill: '#222222',
    'font-family': 'system-ui, sans-serif',
    'font-size': 12,
  };
  return `${element('svg', attributes, `\n${parts.join('\n')}\n`)}\n`;
}

/** Maps a range of values to pixels, to a tenth. A range of one value goes in the middle. */
function scale(from: number, to: number, start: number, end: number): Scale {
  return (value) => {
    const share = from === to ? 0.5 : (value - from) / (to - from);
    return Math.round((start + share * (end - start)) * 10) / 10;
  };
}

/** Round percentages from 0, up to the first that is `highest` or more. */
function percentTicks(highest: number): number[] {
  const step = [1, 2, 5].find((each) => highest <= each * 10) ?? 10;
  return Array.from({ length: Math.max(1, Math.ceil(highest / step)) + 1 }, (_, i) => i * step);
}

/** A tick for each capacity, and a label wherever there is room. */
function capacityAxis(capacities: readonly number[], x: Scale): string[] {
  let labelled = -Infinity;
  return capacities.map((capacity) => {
    const tick = element('path', { d: `M${x(capacity)} ${AREA.bottom}v6`, stroke: '#222222' });
    if (x(capacity) - labelled < MIN_LABEL_GAP) return tick;
    labelled = x(capacity);
    const label = capacity.toLocaleString('en', { notation: 'compact' });
    return tick + text(label, labelled, AREA.bottom + 19, 'middle');
  });
}

/** A line, its markers, and its entry at `place` in the legend. */
function series(curves: Curves, column: Column, place: number, x: Scale, y: Scale): string {
  const { color, shape, dashes } = STYLES[column];
  const stroke = { fill: 'none', stroke: color, 'stroke-width': 1.5 };
  const points = curves.points
    .filter(({ policy }) => policy === column)
    .map(({ capacity, hitRatio }) => `${x(capacity)} ${y(hitRatio * 100)}`);
  const legendX = AREA.left + 6 + place * LEGEND_SPACING;
  const markers = [...points, `${legendX} 40`].map((point) => `M${point}${shape}`);
  return (
    element('path', { d: `M${points.join('L')}`, ...stroke, 'stroke-dasharray': dashes }) +
    element('path', { d: markers.join(''), ...stroke }) +
    text(column, legendX + 10, 44, 'start')
  );
}

function text(content: string, x: number, y: number, anchor: string, more?: Attributes): string {
  return element('text', { x, y, 'text-anchor': anchor, ...more }, escaped(content));
}

function element(name: string, attributes: Attributes, markup: string = ''): string {
  const pairs = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([attribute, value]) => ` ${attribute}="${escaped(String(value))}"`);
  return `<${name}${pairs.join('')}>${markup}</${name}>`;
}

function escaped(content: string): string {
  return content
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
}
