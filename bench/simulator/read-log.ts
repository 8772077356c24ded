import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from './input-error.js';
import { type Trace, TraceBuilder } from './trace.js';

type Chunks = AsyncIterable<Buffer>;

/** Enough of a file's start to tell its encoding. */
const HEAD_BYTES = 512;
/** No key is this long, and a file without line breaks must not fill the memory. */
const MAX_LINE_LENGTH = 1_000_000;

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder; name the files in it',
  EACCES: 'permission to read it was denied',
  Z_BUF_ERROR: 'the gzip data is cut short',
  Z_DATA_ERROR: 'the gzip data is damaged',
};

/**
 * Reads a log of one key a line, plain or gzipped, as a stream. Blank lines, and spaces around a
 * key, are ignored. `onProgress` is given the number of requests read so far.
 */
export async function readLog(path: string, onProgress?: (count: number) => void): Promise<Trace> {
  const builder = new TraceBuilder();
  try {
    for await (const lines of splitLines(decode(await unzip(createReadStream(path))))) {
      for (const line of lines) {
        // `trim` would also take 0xA0, which in undecoded UTF-8 may end a letter.
        const key = line.replace(/^[ \t]+|[ \t]+$/g, '');
        if (key !== '') builder.add(key);
      }
      onProgress?.(builder.length);
    }
    if (builder.length === 0) throw new Error('it is empty; a log has one key on each line');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot read ${path}: ${REASONS[code] ?? message}.`, { cause: error });
  }
  return builder.build(basename(path).replace(/(?<=.)(\.(txt|log|csv))?(\.gz)?$/i, ''));
}

/** Goes by the content, since a name may mislead. */
async function unzip(source: Chunks): Promise<Chunks> {
  const [head, chunks] = await peek(source);
  // An error reaches the reader through the stream that is returned.
  return startsWith(head, 0x1f, 0x8b) ? pipeline(chunks, createGunzip(), () => {}) : chunks;
}

/**
 * Only equality of keys matters, so all but UTF-16 is read a byte to a character. That is right for
 * UTF-8 and for every code page, with no need to guess which it is.
 */
async function* decode(source: Chunks): AsyncGenerator<string> {
  const [head, chunks] = await peek(source);
  const encoding = utf16Kind(head);
  const decoder = encoding && new TextDecoder(encoding);
  let start = startsWith(head, 0xef, 0xbb, 0xbf) ? 3 : 0;
  for await (const chunk of chunks) {
    const text = decoder?.decode(chunk, { stream: true }) ?? chunk.toString('latin1', start);
    if (text.includes('\0')) throw new Error('it is not text; save it as UTF-8, plain or gzipped');
    yield text;
    start = 0;
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero byte that goes with each line break. */
function utf16Kind(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (startsWith(head, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(head, 0xfe, 0xff)) return 'utf-16be';
  for (let i = 0; i + 1 < head.length; i += 2) {
    if (head.readUInt16LE(i) === 0x0a) return 'utf-16le';
    if (head.readUInt16BE(i) === 0x0a) return 'utf-16be';
  }
  return undefined;
}

/** Yields many lines at a time, since a promise for each line would cost more than the replay. */
async function* splitLines(texts: AsyncIterable<string>): AsyncGenerator<string[]> {
  let unfinished = '';
  for await (const text of texts) {
    const lines = (unfinished + text).split(/[\r\n]+/);
    unfinished = lines.pop() ?? '';
    if (unfinished.length > MAX_LINE_LENGTH) {
      throw new Error('a line is over a million characters long; a log has one key on each line');
    }
    yield lines;
  }
  yield [unfinished];
}

/** The start of a stream, and the whole stream with that start as its first chunk. */
async function peek(source: Chunks): Promise<[Buffer, Chunks]> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, whole()];
}

function startsWith(head: Buffer, ...bytes: number[]): boolean {
  return bytes.every((byte, i) => head[i] === byte);
}
