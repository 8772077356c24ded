import { defineConfig, type Options } from 'tsup';
import { commandBuild } from './tsup.command.js';

const libraryBuild: Options = {
  entry: ['src/index.ts'],
  format: ['esm', 'cjs'],
  platform: 'neutral',
  target: 'es2022',
  dts: true,
  // The two builds run at once.
  clean: ['!cli.js'],
  // Bundling turns `const` into `var`, which engines reload on every use: a fifth of a lookup.
  // These two write the numbers in place. Functions and classes keep their names, for stack traces.
  minifySyntax: true,
  minify: 'terser',
  terserOptions: {
    compress: { toplevel: true, passes: 2, hoist_funs: true, inline: false, reduce_funcs: false },
    mangle: false,
    keep_classnames: true,
    format: { beautify: true, indent_level: 2, preserve_annotations: true },
  },
};

export default defineConfig([libraryBuild, commandBuild]);
