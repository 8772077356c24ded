import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';

/** A file's text, and how it was decoded. */
export interface Text {
  text: string;
  encoding: string;
  /** Whether nothing in the file bears the encoding out. */
  guessed: boolean;
}

function detectEncoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

/** Reads UTF-8, or UTF-16 with a byte-order mark. Anything else is taken for Windows-1252. */
export function readText(path: string, encoding?: string): Text {
  const bytes = readFileSync(path);
  encoding ??= detectEncoding(bytes);
  const decoder = new TextDecoder(encoding ?? 'windows-1252');
  const text = decoder.decode(bytes);
  // One NUL in a long text is a stray; the wrong width of code unit gives them by the line.
  if (text.slice(0, 1000).split('\0').length > 2) {
    throw new Error(
      `${path} is not ${decoder.encoding} text. If it is UTF-16, give utf-16le or utf-16be`,
    );
  }
  return { text, encoding: decoder.encoding, guessed: encoding === undefined };
}
