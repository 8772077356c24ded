import { defineConfig } from 'tsup';

export default defineConfig({
  entry: ['src/index.ts'],
  format: ['esm', 'cjs'],
  platform: 'neutral',
  target: 'es2022',
  dts: true,
  clean: true,
  // Bundling turns `const` into `var`, which engines reload on every use: a fifth of a lookup.
  // These two write the numbers in place. Functions and classes keep their names, for stack traces.
  minifySyntax: true,
  minify: 'terser',
  terserOptions: {
    compress: { toplevel: true, passes: 2, inline: false, reduce_funcs: false },
    mangle: false,
    keep_classnames: true,
    format: { beautify: true, indent_level: 2, preserve_annotations: true },
  },
});
