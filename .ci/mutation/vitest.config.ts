import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.ts';
import { portableTests } from '../portable-tests.ts';
import { KillOrder, killRecorder } from './kill-order.ts';

export default defineConfig({
  resolve: base.resolve,
  test: {
    ...portableTests,
    // One worker loads the library once for each mutant, not once for each test file.
    isolate: false,
    runner: '.ci/mutation/loop-breaker.ts',
    setupFiles: ['.ci/mutation/stop-after-kill.ts'],
    sequence: { sequencer: KillOrder },
    reporters: [killRecorder],
    testTimeout: 60_000,
  },
});
