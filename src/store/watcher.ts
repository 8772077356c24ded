/** Is told what a keyed cache is asked to do. It must not throw or call the cache. */
export interface Watcher<K> {
  /** A read that counts has found `slot`, or `NO_SLOT`. */
  read(key: K, slot: number): void;
  /** A value was stored in `slot`, or refused. A timed dictionary has yet to give it a deadline. */
  write(key: K, slot: number, weight: number): void;
  /** A key was deleted, whether or not it was held. */
  delete(key: K): void;
  clear(): void;
}
