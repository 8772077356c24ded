import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { ROOT, run } from './commands.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** A project outside the checkout, with the tarball installed. */
    consumer: string;
    tarball: string;
  }
}

/** Makes `folder` a user's project that has installed the package from `source`. */
export async function installInto(folder: string, source: string) {
  cpSync(join(ROOT, 'test/package/consumer'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', source);
}

export default async function setup(project: TestProject) {
  const consumer = mkdtempSync(join(tmpdir(), 'hotset-consumer-'));
  const packed = await run(ROOT, 'npm', 'pack', '--json', '--pack-destination', consumer);
  const tarball = join(consumer, JSON.parse(packed)[0].filename);
  await installInto(consumer, tarball);
  project.provide('consumer', consumer);
  project.provide('tarball', tarball);
  return () => rmSync(consumer, { recursive: true });
}
