import type { LoadContext } from 'hotset';
import { vi } from 'vitest';

/** Lets every promise that can settle do so. */
export async function flush() {
  await vi.advanceTimersByTimeAsync(0);
}

/** A loader whose calls the test ends. */
export function manualLoader() {
  const calls: {
    asked: any;
    context: LoadContext;
    resolve(value: unknown): Promise<void>;
    reject(error: unknown): Promise<void>;
  }[] = [];
  const loader = (asked: unknown, context: LoadContext) =>
    new Promise<any>((resolve, reject) => {
      calls.push({
        asked,
        context,
        resolve: (value) => (resolve(value), flush()),
        reject: (error) => (reject(error), flush()),
      });
    });
  return { calls, loader };
}

/** Becomes `{ value }` or `{ error }` when `promise` settles, and is `{}` until then. */
export function track(promise: Promise<unknown>) {
  const outcome: { value?: any; error?: any } = {};
  promise.then(
    (value) => (outcome.value = value),
    (error) => (outcome.error = error),
  );
  return outcome;
}

/** A real signal, with the abort listeners that are on it. */
export function watchedSignal() {
  const controller = new AbortController();
  const { signal } = controller;
  const listeners = new Set<unknown>();
  signal.addEventListener = (type: string, listener: any) => {
    if (type === 'abort') listeners.add(listener);
    EventTarget.prototype.addEventListener.call(signal, type, listener);
  };
  signal.removeEventListener = (type: string, listener: any) => {
    if (type === 'abort') listeners.delete(listener);
    EventTarget.prototype.removeEventListener.call(signal, type, listener);
  };
  return { signal, listeners, abort: (reason: unknown) => controller.abort(reason) };
}

export function mapOf(record: Record<string, unknown>) {
  return new Map(Object.entries(record));
}
