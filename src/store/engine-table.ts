import { NO_SLOT } from '../support/slots.js';

/** Under churn, a V8 `Map` with more than 2^23 entries tries to outgrow its limit and throws. */
const MAP_LIMIT = 8_388_608;

/** Key to slot in the JS engine's own hash table: a `Map`, and a second when that one is full. */
export class EngineTable {
  private readonly map: Map<unknown, number> = new Map();
  private spill: Map<unknown, number> | undefined = undefined;

  constructor(private readonly mapLimit: number = MAP_LIMIT) {}

  find(key: unknown): number {
    return this.map.get(key) ?? this.spill?.get(key) ?? NO_SLOT;
  }

  /** Adds a key that is absent. */
  add(key: unknown, slot: number): void {
    (this.map.size < this.mapLimit ? this.map : (this.spill ??= new Map())).set(key, slot);
  }

  /** Removes a key that is present. */
  remove(key: unknown): void {
    if (!this.map.delete(key)) this.spill?.delete(key);
  }
}
