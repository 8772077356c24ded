import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { hotset: fileURLToPath(new URL('src/index.ts', import.meta.url)) } },
  test: {
    include: ['test/**/*.test.ts'],
    // These need a browser, a server or other runtimes; `npm test` needs only Node.
    exclude: ['test/services/**', 'test/package/**'],
    execArgv: ['--expose-gc'],
    testTimeout: 60_000,
  },
});
