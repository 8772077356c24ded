import { CapacityAdvisor, RecentDictionary } from 'hotset';
import { drawCurve } from './curve.js';
import { element } from './element.js';

const PRODUCTS = 20_000;
const VISITS_PER_TICK = 500;

const pages = new RecentDictionary<number, string>(1000);
const advisor = new CapacityAdvisor(pages);

/** A few products get most of the visits. */
function visit(): void {
  const product = Math.floor(PRODUCTS ** Math.random());
  pages.getOrCreate(product, (id) => `Product ${id}`);
}

function tick(): void {
  for (let i = 0; i < VISITS_PER_TICK; i++) visit();
  const { reads, estimates, advice } = advisor.report();
  element('#reads').textContent = reads.toLocaleString('en');
  element('#actual').textContent = `${(pages.stats.hitRatio * 100).toFixed(1)}%`;
  element('#advice').textContent = advice;
  drawCurve(element('#curve'), estimates);
}

/** Sends visitors to the cache, and keeps the curve up to date. */
export function startSizing(): void {
  const choice = element<HTMLSelectElement>('#capacity');
  const resize = (): void => {
    // The advisor notices the new limit, and starts afresh.
    pages.capacity = Number(choice.value);
    pages.resetStats();
  };
  choice.addEventListener('change', resize);
  resize();
  setInterval(tick, 100);
}
