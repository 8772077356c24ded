import { BaseSequencer, type Reporter, type TestSpecification } from 'vitest/node';

// Mutants come in source order, so the file that killed the last one is likely to kill the next.
const lastKill = new Map<string, number>();
const longestRun = new Map<string, number>();
let kills = 0;

/** Learns which test files kill, and which are slow. */
export const killRecorder: Reporter = {
  onTestModuleEnd(module) {
    const { moduleId } = module;
    if ([...module.children.allTests('failed')].length > 0) lastKill.set(moduleId, ++kills);
    longestRun.set(moduleId, Math.max(longestRun.get(moduleId) ?? 0, module.diagnostic().duration));
  },
};

/** Recent killers first, then the quickest. Vitest's own order puts the slowest first. */
export class KillOrder extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const killed = (file: TestSpecification): number => lastKill.get(file.moduleId) ?? 0;
    const cost = (file: TestSpecification): number => longestRun.get(file.moduleId) ?? 0;
    return [...files].sort((a, b) => killed(b) - killed(a) || cost(a) - cost(b));
  }
}
