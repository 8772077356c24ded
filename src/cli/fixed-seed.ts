import { seededRandom } from './random.js';

// The library draws its hash seed as it loads. Import this first, and every run prints the same.
Math.random = seededRandom(1);
