import { refuse } from '../support/checks.js';
import {
  host,
  type BasicAbortSignal,
  type HostAbortController,
  type HostAbortSignal,
} from '../support/host.js';

/** What a loader is given beside its key. */
export interface LoadContext {
  /** Fires when the load times out, or when every caller has aborted. */
  readonly signal: HostAbortSignal;
}

/** Makes its `AbortController`, which is costly, only for a loader that reads `signal`. */
export class LazyContext implements LoadContext {
  private controller: HostAbortController | undefined = undefined;
  private aborted: { reason: unknown } | undefined = undefined;

  get signal(): HostAbortSignal {
    this.controller ??= new host.AbortController();
    if (this.aborted) this.controller.abort(this.aborted.reason);
    return this.controller.signal;
  }

  abort(reason: unknown): void {
    this.aborted = { reason };
    this.controller?.abort(reason);
  }
}

/** Throws if `signal` is not a signal, or has already fired. */
export function checkSignal(signal: BasicAbortSignal): void {
  if (typeof signal?.addEventListener !== 'function') refuse('signal', 'an AbortSignal', signal);
  if (signal.aborted) throw signal.reason;
}

interface Watch {
  readonly callbacks: Set<() => void>;
  readonly listener: () => void;
}

let watches: WeakMap<BasicAbortSignal, Watch> | undefined;

/**
 * Calls `callback` when `signal` fires, and returns the function that stops watching. A signal gets
 * one listener however many calls share it, since Node warns of a leak at eleven.
 */
export function onAbort(signal: BasicAbortSignal, callback: () => void): () => void {
  const all = (watches ??= new WeakMap());
  const watch = all.get(signal) ?? startWatch(signal);
  all.set(signal, watch);
  watch.callbacks.add(callback);
  return () => {
    if (!watch.callbacks.delete(callback) || watch.callbacks.size > 0) return;
    signal.removeEventListener('abort', watch.listener);
    all.delete(signal);
  };
}

function startWatch(signal: BasicAbortSignal): Watch {
  const callbacks = new Set<() => void>();
  const listener = (): void => callbacks.forEach((callback) => callback());
  signal.addEventListener('abort', listener);
  return { callbacks, listener };
}
