import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readText } from '../../examples/read-text.js';
import { runExample, scratchFolder } from './run-example.js';

const TEXT = 'café naïve\r\ncafé, x_1';

function fileOf(content: string | Buffer) {
  const path = join(scratchFolder(), 'input.txt');
  writeFileSync(path, content);
  return path;
}

it('shows that plain tokens keep their source alive, and interned ones do not', () => {
  // 10 MB of text around 50,000 tokens, which are long enough to be views of it.
  const path = fileOf('a_rather_long_identifier'.padEnd(200).repeat(50_000));
  const { stdout } = runExample('tokenizer.ts', path);
  expect(stdout).toContain('50,000 tokens, 1 distinct, 49,999 found in the table');
  expect(Number(/without interning +([\d.]+) MB/.exec(stdout)![1])).toBeGreaterThan(10);
  const interned = Number(/with interning +([\d.]+) MB/.exec(stdout)![1]);
  expect(interned).toBeGreaterThan(0.1);
  expect(interned).toBeLessThan(1.5);
});

it.each([
  ['UTF-8', Buffer.from(TEXT), 'utf-8'],
  ['UTF-8 with a mark', Buffer.from('\uFEFF' + TEXT), 'utf-8'],
  ['UTF-16LE', Buffer.from('\uFEFF' + TEXT, 'utf16le'), 'utf-16le'],
  ['UTF-16BE', Buffer.from('\uFEFF' + TEXT, 'utf16le').swap16(), 'utf-16be'],
])('reads %s', (_, bytes, encoding) => {
  expect(readText(fileOf(bytes))).toEqual({ text: TEXT, encoding, guessed: false });
});

it('says so when it guesses the encoding', () => {
  const { stdout, stderr } = runExample('tokenizer.ts', fileOf(Buffer.from(TEXT, 'latin1')));
  expect(stderr).toContain('read as windows-1252');
  expect(stdout).toContain('4 tokens, 3 distinct');
});

it('asks for the encoding of UTF-16 with no mark, and takes it', () => {
  const path = fileOf(Buffer.from(TEXT, 'utf16le'));
  expect(() => readText(path)).toThrow('give utf-16le or utf-16be');
  expect(runExample('tokenizer.ts', path, 'utf-16le').stdout).toContain('4 tokens, 3 distinct');
});

it('takes an empty file', () => {
  expect(runExample('tokenizer.ts', fileOf('')).stdout).toMatch(/^0 tokens.*too little/s);
});

it('explains a missing file', () => {
  const { status, stderr } = runExample('tokenizer.ts', join(scratchFolder(), 'absent'));
  expect(stderr).toMatch(/^There is no file .*absent\nUsage/);
  expect(status).toBe(1);
});
