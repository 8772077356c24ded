import { least, max, min } from 'd3-array';
import type { Case } from './cases.js';
import type { Outcome } from './job.js';

/** Every round of one case on one workload, by contestant. One that ran out of time is left out. */
export interface Result {
  case: Case;
  workload: string;
  outcomes: Record<string, Outcome[]>;
}

export interface Summary {
  peer: string;
  /** The best peer's figure over ours: above 1, we win. */
  ratio: number;
  /** The same ratio in the worst round and in the best. */
  low: number;
  high: number;
}

/** The best round. Noise only ever adds time, and on a shared machine it can last through most. */
export function bestOf(outcomes: Outcome[]): number {
  return min(outcomes, ({ value }) => value) as number;
}

export function summarize({ case: { ours, peers }, outcomes }: Result): Summary {
  const finishers = peers.filter((name) => name in outcomes);
  if (finishers.length === 0 || !(ours in outcomes)) {
    throw new Error('Too many contestants ran out of time to compare. Is the machine busy?');
  }
  const peer = least(finishers, (name) => bestOf(outcomes[name])) as string;
  const ratios = outcomes[ours].map(({ value }, round) => outcomes[peer][round].value / value);
  const ratio = bestOf(outcomes[peer]) / bestOf(outcomes[ours]);
  return { peer, ratio, low: min(ratios) as number, high: max(ratios) as number };
}

/** Throws unless all contestants that evict alike had the same number of hits, in every round. */
export function checkSameWork({ case: { name, otherHits }, outcomes }: Result): void {
  const alike = Object.entries(outcomes).filter(([who]) => !otherHits?.includes(who));
  if (new Set(alike.flatMap(([, rounds]) => rounds.map(({ work }) => work))).size === 1) return;
  const counts = alike.map(([who, rounds]) => `${who}: ${rounds.map(({ work }) => work).join()}`);
  throw new Error(`The contestants of ${name} did different work. ${counts.join('; ')}`);
}

/** A block of text with each contestant's best round and range, best first. */
export function format(result: Result): string {
  const { name, ours, peers, timeLimit, unit = 'ns', otherHits } = result.case;
  const { peer, ratio, low, high } = summarize(result);
  const rows = Object.entries(result.outcomes)
    .sort(([, a], [, b]) => bestOf(a) - bestOf(b))
    .map(([who, rounds]) => {
      const values = rounds.map(({ value }) => value);
      const spread = `${Math.min(...values).toFixed(1)} to ${Math.max(...values).toFixed(1)}`;
      const hits = otherHits ? `, ${rounds[0].work} hits` : '';
      const figure = bestOf(rounds).toFixed(1).padStart(8);
      return `${who === ours ? '>' : ' '} ${who.padEnd(22)}${figure} ${unit}  (${spread}${hits})`;
    });
  for (const who of peers) {
    if (!(who in result.outcomes)) rows.push(`  ${who.padEnd(22)}stopped after ${timeLimit} s`);
  }
  const verdict = `${ratio.toFixed(2)}x ${peer} (${low.toFixed(2)} to ${high.toFixed(2)})`;
  return [`${`${name} ${result.workload}`.trim()}: ${verdict}`, ...rows, ''].join('\n');
}
