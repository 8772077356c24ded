import hotset from './library.js';
import { prepare } from './work.mjs';

// At the top level, where workerd forbids timers and random values.
const work = prepare(hotset);

export default {
  async test() {
    console.log(JSON.stringify(await work()));
  },
};
