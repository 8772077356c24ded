import { TimedDictionary, TimedTaskDictionary, type TimedDictionaryOptions } from 'hotset';
import { afterEach, beforeEach, expect, vi } from 'vitest';

export const START = Date.UTC(2030, 0, 1);
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const DICTIONARIES = [
  ['TimedDictionary', TimedDictionary],
  ['TimedTaskDictionary', TimedTaskDictionary],
] as [string, new (options?: TimedDictionaryOptions<any, any>) => TimedDictionary<any, any>][];

/** Gives each test of the file fake timers, with the system time at `START`. */
export function useFakeTime() {
  beforeEach(() => {
    vi.useFakeTimers({ now: START });
  });
  afterEach(() => {
    vi.unstubAllGlobals();
    vi.restoreAllMocks();
    vi.useRealTimers();
  });
}

/** Moves the system time, and no timer: what sleep or a corrected clock does. */
export function jump(ms: number) {
  vi.setSystemTime(Date.now() + ms);
}

/** An `onRemoved`, and what it was told as `key=value reason`. */
export function recorder() {
  const log: string[] = [];
  const onRemoved = (value: unknown, key: unknown, reason: string) => {
    log.push(`${key}=${value} ${reason}`);
  };
  return { log, onRemoved };
}

/** Collects what the library throws from a microtask, in place of the runtime. */
export function catchUncaught() {
  const errors: unknown[] = [];
  vi.stubGlobal('queueMicrotask', (task: () => void) => {
    void Promise.resolve()
      .then(task)
      .catch((error) => errors.push(error));
  });
  return errors;
}

export function expectError(error: unknown, kind: new () => Error, message: string) {
  expect((error as Error)?.constructor).toBe(kind);
  expect((error as Error).message).toBe(message);
}

/** What `action` throws, or `undefined`. */
export function thrownBy(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

export function fail(error: unknown): never {
  throw error;
}
