import { readFileSync } from 'node:fs';
import type { Options } from 'tsup';

/** Every package that the command imports. Each is copied into it, under its licence. */
const BUNDLED = ['csv-parse'];

function licenceOf(name: string): string {
  const text = readFileSync(`node_modules/${name}/LICENSE`, 'utf8');
  return `/*! This file includes ${name}, under this licence:\n\n${text}*/`;
}

/** How tsup builds the `hotset` command: as one file, which the library never loads. */
export const commandBuild: Options = {
  entry: { cli: 'src/cli/main.ts' },
  tsconfig: 'src/cli/tsconfig.json',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  splitting: false,
  noExternal: BUNDLED,
  // As for the library, these write constants in place, and keep names for stack traces.
  minifySyntax: true,
  minify: 'terser',
  terserOptions: {
    compress: { toplevel: true, inline: false, reduce_funcs: false },
    mangle: false,
  },
  footer: { js: BUNDLED.map(licenceOf).join('\n') },
  esbuildOptions(options) {
    // The package says that it has no side effects, which would drop the import that fixes the seed.
    options.ignoreAnnotations = true;
  },
};
