// Adds up vitest's JSON reports, prints the closing line, and sets the exit code.
// Usage: node .ci/summarize.js folder [failed step...]
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const [folder, ...failedSteps] = process.argv.slice(2);
const skipsFail = process.env.CI === 'true';
const stepsWithFailedTests = new Set();
const counts = { passed: 0, failed: 0, skipped: 0 };

console.log();
for (const file of readdirSync(folder)) {
  const step = basename(file, '.json');
  const { testResults } = JSON.parse(readFileSync(join(folder, file), 'utf8'));
  for (const { status, fullName } of testResults.flatMap((suite) => suite.assertionResults)) {
    if (status !== 'passed') console.log(`${status} in ${step}: ${fullName}`);
    if (status === 'passed') counts.passed++;
    else if (status === 'failed' || skipsFail) {
      counts.failed++;
      stepsWithFailedTests.add(step);
    } else counts.skipped++;
  }
}

// A step can fail with no failed test: a linter, or a test file that does not load.
for (const step of failedSteps) {
  console.log(`failed step: ${step}`);
  if (!stepsWithFailedTests.has(step)) counts.failed++;
}

const { passed, failed, skipped } = counts;
console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
