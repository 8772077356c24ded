import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** Node's arguments for running an example as a user would: under tsx, against the build. */
export function exampleArguments(name: string, ...args: string[]) {
  const path = fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
  return ['--import', 'tsx', path, ...args];
}

export function runExample(name: string, ...args: string[]) {
  return spawnSync(process.execPath, exampleArguments(name, ...args), { encoding: 'utf8' });
}

/** An empty folder that lasts as long as the current test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'hotset-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}
