import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, inject, it } from 'vitest';
import { ROOT, run, tool } from './commands.js';

const consumer = inject('consumer');

/** Compiles a file of the consumer as a strict user would, and returns the errors. */
function compile(name: string, extension: string, settings: object) {
  const path = join(consumer, `${name}-copy.${extension}`);
  copyFileSync(join(consumer, `${name}.ts`), path);
  const { options, errors } = ts.convertCompilerOptionsFromJson(
    {
      target: 'es2022',
      types: [],
      strict: true,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      skipLibCheck: false,
      skipDefaultLibCheck: true,
      ...settings,
    },
    consumer,
  );
  const program = ts.createProgram([path], options);
  program.emit();
  const diagnostics = [...errors, ...ts.getPreEmitDiagnostics(program)];
  return ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options));
}

const nodeTypes = { types: ['node'], typeRoots: [join(ROOT, 'node_modules/@types')] };

describe.each([
  ['node16, as a module', 'mts', { module: 'node16' }],
  ['node16, as CommonJS', 'cts', { module: 'node16' }],
  ['bundler', 'ts', { module: 'esnext', moduleResolution: 'bundler' }],
])('under %s', (_, extension, resolution) => {
  it.each([
    ['the types compile with ES2022 alone', 'plain', { lib: ['es2022'] }],
    ['the types compile with ESNext alone', 'plain', { lib: ['esnext'] }],
    ['`using` compiles with ESNext', 'using', { lib: ['esnext'] }],
    ["a loader's signal passes to the DOM's fetch", 'fetch', { lib: ['es2022', 'dom'] }],
    ["a loader's signal passes to Node's fetch", 'fetch', { lib: ['es2022'], ...nodeTypes }],
  ])('%s', (_, name, settings) => {
    expect(compile(name, extension, { ...resolution, ...settings })).toBe('');
  });
});

it('`using` disposes of both timed dictionaries', async () => {
  expect(compile('using', 'mts', { module: 'node16', target: 'esnext' })).toBe('');
  await expect(run(consumer, tool('node'), 'using-copy.mjs')).resolves.toBe('');
});
