import { describe, expect, it } from 'vitest';
import { CostScale } from '../../src/policy/cost-scale.js';

function costsOf(isMeasured: boolean, ...costs: number[]) {
  const scale = new CostScale();
  return { costs: costs.map((cost) => scale.cost(cost, isMeasured)), mean: scale.mean };
}

describe('CostScale', () => {
  it('keeps the mean, which is 1 before any cost', () => {
    expect([costsOf(false).mean, costsOf(false, 2, 4, 9).mean]).toEqual([1, 5]);
  });

  it('lets the mean follow the latest 256 costs', () => {
    expect(costsOf(false, ...Array(1000).fill(1), 257).mean).toBe(2);
  });

  it('takes a given cost as it is, but keeps it finite and above 0', () => {
    expect(costsOf(false, 0, 1, 1e9, Infinity).costs).toEqual([1e-18, 1, 1e9, 1e18]);
    expect(costsOf(false, 0).mean).toBe(1e-18);
  });

  it('counts a time of 0 as the shortest seen, or as 1 ms', () => {
    expect(costsOf(true, 0, 16, 0, 0.1, 0.5, 0).costs).toEqual([1, 16, 1, 0.1, 0.5, 0.1]);
  });

  it('cuts a freakish time to 128 times the mean, unless it is the first', () => {
    expect(costsOf(true, 2, 1e9)).toEqual({ costs: [2, 256], mean: 129 });
    expect(costsOf(true, 500).costs).toEqual([500]);
  });

  it('counts a weight of 0 as the least seen, or as 1', () => {
    const scale = new CostScale();
    const weights = [0, 8, 0, 0.25, 0, 0, 1e300].map((weight) => scale.weight(weight));
    expect(weights).toEqual([1, 8, 1, 0.25, 0.25, 0.25, 1e18]);
  });
});
