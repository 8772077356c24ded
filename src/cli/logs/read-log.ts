import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../input-error.js';
import { printable } from '../text.js';
import type { Chunks } from './decode.js';
import { type Choices, SAMPLE_LINES } from './format.js';
import { readLines } from './lines.js';
import { type Log, Requests } from './requests.js';

/** The file name that stands for standard input. */
export const STANDARD_INPUT = '-';

/** Each possible format is tried on the sample, so a sample of long lines is cut short. */
const SAMPLE_CHARACTERS = 2_000_000;

const REASONS = new Map([
  ['ENOENT', 'there is no such file.'],
  ['EISDIR', 'it is a folder; name the files in it.'],
  ['EACCES', 'permission to read it was denied.'],
  ['Z_BUF_ERROR', 'the gzip data is cut short.'],
  ['Z_DATA_ERROR', 'the gzip data is damaged.'],
]);

/** Is given the number of requests read so far. */
type OnProgress = (count: number) => void;

/** Reads a log of any format from a file, or from standard input. */
export async function readLog(
  path: string,
  choices: Choices = {},
  onProgress?: OnProgress,
): Promise<Log> {
  const isPiped = path === STANDARD_INPUT;
  const stream = isPiped ? process.stdin : createReadStream(path);
  const name = basename(path).replace(/(?<=.)(\.(txt|log|csv|tsv|jsonl|ndjson))?(\.gz)?$/i, '');
  try {
    return await parseLog(stream, isPiped ? 'stdin' : name, choices, onProgress);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason =
      error instanceof InputError ? message : (REASONS.get(code) ?? printable(message));
    const subject = isPiped ? 'standard input' : printable(path);
    throw new InputError(`Cannot read ${subject}: ${reason}`, { cause: error });
  } finally {
    // A pipe left open would keep the process alive after a refusal.
    stream.destroy();
  }
}

/** Reads a log as a stream, holding only the first lines, which show its format. */
export async function parseLog(
  source: Chunks,
  name: string,
  choices: Choices,
  onProgress?: OnProgress,
): Promise<Log> {
  const batches = readLines(source);
  const [head, rest] = await takeSample(batches);
  const requests = new Requests(head, choices);
  requests.read(head);
  requests.read(rest);
  for await (const lines of batches) {
    requests.read(lines);
    onProgress?.(requests.count);
  }
  return requests.finish(name);
}

/** The first lines, however the stream was cut into batches, and the rest of the last batch. */
async function takeSample(batches: AsyncIterator<string[]>): Promise<[string[], string[]]> {
  const head: string[] = [];
  let filledLines = 0;
  let characters = 0;
  for (let next = await batches.next(); !next.done; next = await batches.next()) {
    for (const [index, line] of next.value.entries()) {
      head.push(line);
      if (line.trim() === '') continue;
      characters += line.length;
      if (++filledLines === SAMPLE_LINES || characters > SAMPLE_CHARACTERS) {
        return [head, next.value.slice(index + 1)];
      }
    }
  }
  return [head, []];
}
