import { buildSync, type BuildOptions } from 'esbuild';
import { inject } from 'vitest';

/** A user's minified browser bundle of `contents`, made from the installed package. */
export function bundle(contents: string, options: BuildOptions = {}) {
  return buildSync({
    stdin: { contents, resolveDir: inject('consumer') },
    bundle: true,
    minify: true,
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    ...options,
    write: false,
  }).outputFiles[0].text;
}
