import { afterEach } from 'vitest';

// After bailing, vitest still imports each remaining file, unless its setup throws.
const worker = globalThis as { mutantKilled?: boolean };
if (worker.mutantKilled) throw new Error('Not run: an earlier test has failed');

afterEach(({ task }) => {
  if (task.result?.state === 'fail') worker.mutantKilled = true;
});
