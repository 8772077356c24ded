import { defineConfig } from 'tsup';

export default defineConfig({
  entry: ['src/index.ts'],
  format: ['esm', 'cjs'],
  platform: 'neutral',
  target: 'es2022',
  dts: true,
  clean: true,
  // Bundling turns `const` into `var`, which engines reload on every use. This inlines the numbers.
  minifySyntax: true,
});
