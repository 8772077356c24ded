import { chromium } from 'playwright';
import { expect, it, onTestFinished } from 'vitest';
import { exampleArguments } from '../examples/run-example.js';
import { chromiumOptions } from './chromium.js';
import { startProcess } from './processes.js';

async function openPage() {
  const server = await startProcess(process.execPath, exampleArguments('browser/main.ts'));
  const url = (await server.nextLine()).replace('Open ', '');
  const browser = await chromium.launch(chromiumOptions());
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 960, height: 560 } });
  const expectBadges = (count: number, text: string) =>
    expect
      .poll(() => page.locator('stock-badge').allTextContents())
      .toEqual(Array(count).fill(text));
  return { page, url, expectBadges };
}

it('makes one request for many components, and one more after an invalidation', async () => {
  const { page, url, expectBadges } = await openPage();
  const problems: Error[] = [];
  let requests = 0;
  page.on('pageerror', (error) => problems.push(error));
  page.on('request', (request) => request.url().endsWith('/api/stock') && requests++);
  const figures = () => page.locator('#requests, #pending, #hits, #misses').allTextContents();

  await page.goto(url);
  await expectBadges(12, '100 in stock');
  await page.click('#add');
  await expectBadges(24, '100 in stock');
  await expect.poll(figures).toEqual(['1', '0', '12', '12']);
  expect(requests).toBe(1);
  await page.screenshot({ path: 'reports/browser-page.png' });

  await page.click('#reload');
  await expectBadges(24, '101 in stock');
  await expect.poll(figures).toEqual(['2', '0', '12', '36']);
  expect(requests).toBe(2);
  expect(problems).toEqual([]);
});

it('shows a failure in every component, and does not keep it', async () => {
  const { page, url, expectBadges } = await openPage();
  await page.route('**/api/stock', (route) => route.fulfill({ status: 503 }), { times: 1 });
  await page.goto(url);
  await expectBadges(12, 'HTTP 503');
  await page.click('#add');
  await expect.poll(() => page.getByText('100 in stock').count()).toBe(12);
});

it('draws the advisor’s curve live, and follows a change of capacity', async () => {
  const { page, url, expectBadges } = await openPage();
  const sizes = () => page.locator('#curve .size').allTextContents();
  const heights = async (policy: string) => {
    const points = await page.locator(`#${policy} polyline`).getAttribute('points');
    return points!.split(' ').map((point) => (225 - Number(point.split(',')[1])) / 2.1);
  };
  await page.clock.install();
  await page.goto(url);
  await expectBadges(12, '100 in stock');
  await page.clock.pauseAt(Date.now() + 60_000);
  await page.clock.runFor(5_000);

  expect(await sizes()).toEqual(['250', '500', '1000', '2000', '4000']);
  const [lru, tinyLfu] = [await heights('lru'), await heights('tinyLfu')];
  expect(lru).toEqual([...lru].sort((a, b) => a - b));
  expect(lru[2]).toBeCloseTo(parseFloat(await page.innerText('#actual')), 0.5);
  expect(tinyLfu[0]).toBeGreaterThan(lru[0] + 3);
  expect(await page.innerText('#advice')).toMatch(/^Choose tinyLfu with capacity [12],000: /);
  await page.screenshot({ path: 'reports/browser-curve.png', fullPage: true });

  await page.selectOption('#capacity', '4000');
  await page.clock.runFor(100);
  expect(await sizes()).toEqual(['1000', '2000', '4000', '8000', '16000']);
  expect(await page.innerText('#reads')).toBe('500');
  expect(await page.innerText('#advice')).toContain('too few reads');
});
