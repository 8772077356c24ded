import { TimedTaskDictionary, type LoadContext } from 'hotset';
import { element } from './element.js';
import { startSizing } from './sizing.js';

interface Stock {
  count: number;
}

const STOCK_URL = '/api/stock';
const responses = new TimedTaskDictionary<string, Stock>({
  expectedDuration: 30_000,
  loadTimeout: 10_000,
});
let requests = 0;

async function fetchStock(url: string, { signal }: LoadContext): Promise<Stock> {
  requests++;
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return (await response.json()) as Stock;
}

/** Knows nothing of the other badges. */
class StockBadge extends HTMLElement {
  private asking: AbortController | undefined;

  connectedCallback(): void {
    void this.load();
  }

  /** The request is cancelled only if every badge that waits for it has left. */
  disconnectedCallback(): void {
    this.asking?.abort();
  }

  async load(): Promise<void> {
    this.asking?.abort();
    const { signal } = (this.asking = new AbortController());
    this.textContent = 'Loading…';
    try {
      const stock = await responses.getOrCreate(STOCK_URL, fetchStock, { signal });
      this.textContent = `${stock.count} in stock`;
    } catch (error) {
      if (!signal.aborted) this.textContent = (error as Error).message;
    }
  }
}
customElements.define('stock-badge', StockBadge);

function addBadges(): void {
  element('main').append(...Array.from({ length: 12 }, () => new StockBadge()));
}

function reloadBadges(): void {
  responses.delete(STOCK_URL);
  document.querySelectorAll<StockBadge>('stock-badge').forEach((badge) => void badge.load());
}

function showStatistics(): void {
  const { hits, misses } = responses.stats;
  const time = responses.remainingTime(STOCK_URL);
  const remaining = time === undefined ? '–' : `${Math.ceil(time / 1000)} s`;
  const figures = { requests, pending: responses.pending, hits, misses, remaining };
  for (const [id, value] of Object.entries(figures)) element(`#${id}`).textContent = String(value);
}

element('#add').addEventListener('click', addBadges);
element('#reload').addEventListener('click', reloadBadges);
addBadges();
showStatistics();
setInterval(showStatistics, 100);
startSizing();
