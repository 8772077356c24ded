import { createContext, runInContext } from 'node:vm';
import { TestRunner, type RunnerTask, type RunnerTestCase } from 'vitest';

/** Several times what the slowest test needs, even with every mutant compiled in. */
const TIME_LIMIT = 8000;
const context = createContext();

/** Fails a test that a mutant sends into an endless loop. Stryker would wait for the whole suite's time. */
export default class LoopBreaker extends TestRunner {
  async runTask(test: RunnerTask): Promise<void> {
    context.test = TestRunner.getTestFn(test as RunnerTestCase);
    await runInContext('test()', context, { timeout: TIME_LIMIT });
  }
}
