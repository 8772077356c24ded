import type { CapacityEstimate } from 'hotset';

const COLORS = { lru: '#d55e00', tinyLfu: '#2b8cd6' };

/** Each size is twice the last, so even steps make a log scale. */
const x = (step: number): number => 70 + step * 115;
const y = (hitRatio: number): number => 225 - hitRatio * 210;

/** Draws hit ratio against capacity, with a line for each policy. */
export function drawCurve(svg: Element, estimates: readonly CapacityEstimate[]): void {
  const capacities = [...new Set(estimates.map(({ capacity }) => capacity))];
  const grid = [0, 0.25, 0.5, 0.75, 1].map(
    (ratio) => `<path d="M50 ${y(ratio)}H550" stroke="#8884" />
      <text x="44" y="${y(ratio) + 4}" text-anchor="end">${ratio * 100}%</text>`,
  );
  const sizes = capacities.map(
    (capacity, step) =>
      `<text class="size" x="${x(step)}" y="243" text-anchor="middle">${capacity}</text>`,
  );
  const lines = Object.entries(COLORS).map(([policy, color], place) => {
    const points = estimates
      .filter((estimate) => estimate.policy === policy)
      .map(({ hitRatio }, step) => [x(step), y(hitRatio)]);
    return `<g id="${policy}" color="${color}" fill="currentColor">
      <polyline points="${points.join(' ')}" />
      ${points.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3.5" />`).join('')}
      <text x="${440 + place * 45}" y="212" font-weight="bold">${policy}</text>
    </g>`;
  });
  const title = '<text x="300" y="264" text-anchor="middle">Capacity</text>';
  svg.innerHTML = [...grid, ...sizes, ...lines, title].join('');
}
