import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

/** The first `length` keys of `FOLDER/NAME.txt.gz`. They are numbered by first appearance. */
export function readTrace(folder: string, name: string, length: number): Int32Array {
  const text = gunzipSync(readFileSync(join(folder, `${name}.txt.gz`))).toString();
  return Int32Array.from(text.trim().split('\n', length), Number);
}
