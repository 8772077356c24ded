import { POLICIES, type PolicyName, type Row } from './simulate.js';

/** The last few hits take most of the memory, so settle for this share of the best ratio. */
const ENOUGH = 0.9;
/** Hits per 100 requests that a policy must gain to be chosen over a simpler one. */
const WORTHWHILE_GAIN = 0.5;

/** Says which policy and capacity to choose, and why. `rows` are in order of capacity. */
export function advise(rows: readonly Row[]): string {
  const best = Math.max(...rows.map(bestRatio));
  const row = rows.find((each) => bestRatio(each) >= best * ENOUGH);
  if (row === undefined || best === 0) {
    return 'No policy had a hit at these capacities. Check that each line holds only a key, with no time or counter.';
  }
  const policy = simplestGoodPolicy(row);
  const against = policy === 'lru' ? '' : `, against ${row.lru.toFixed(1)}% for lru`;
  return (
    `Choose ${policy} with capacity ${row.capacity.toLocaleString('en')}: ` +
    `${row[policy].toFixed(1)}% hits${against}.\n` +
    `That is the least capacity at which a policy has ${ENOUGH * 100}% of the best ratio here (${best.toFixed(1)}%).`
  );
}

function bestRatio(row: Row): number {
  return Math.max(...POLICIES.map((policy) => row[policy]));
}

function simplestGoodPolicy(row: Row): PolicyName {
  return POLICIES.find((policy) => row[policy] > bestRatio(row) - WORTHWHILE_GAIN) ?? 'lru';
}
