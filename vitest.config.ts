import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { hotset: fileURLToPath(new URL('src/index.ts', import.meta.url)) } },
  test: {
    include: ['test/**/*.test.ts'],
    // These need a browser or a server; `npm test` needs only Node.
    exclude: ['test/services/**'],
    execArgv: ['--expose-gc'],
    testTimeout: 60_000,
  },
});
