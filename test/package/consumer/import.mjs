import * as hotset from 'hotset';
import { prepare } from './work.mjs';

console.log(JSON.stringify(await prepare(hotset)()));
