import { readFileSync } from 'node:fs';
import type { Job, Measure } from './job.js';
import { interning, tokenMemory } from './measures/interning.js';
import * as replays from './measures/replay.js';
import * as scale from './measures/scale.js';

const MEASURES = { ...replays, ...scale, interning, tokenMemory };

export type MeasureName = Exclude<keyof typeof MEASURES, 'replay'>;

const job = JSON.parse(process.argv[2]) as Job;
const ids = new Int32Array(new Uint8Array(job.idsFile ? readFileSync(job.idsFile) : []).buffer);
const measure: Measure = MEASURES[job.measure as MeasureName];
const outcome = await measure(job, ids);
// Some peers' timers would hold the process open.
process.stdout.write(JSON.stringify(outcome), () => process.exit());
