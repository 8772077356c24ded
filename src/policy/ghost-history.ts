/** The hashes of keys that left lately, each with the number of its departure. */
export class GhostHistory {
  private cells: Int32Array = new Int32Array(2);
  private departures: number = 0;

  /** Makes room for about `length` hashes. */
  grow(length: number): void {
    this.cells = new Int32Array(8 << (32 - Math.clz32(length)));
  }

  /** Notes that `hash` has just left. */
  record(hash: number): void {
    const cell = hash & (this.cells.length - 2);
    this.cells[cell] = hash;
    this.cells[cell + 1] = this.departures = (this.departures + 1) | 0;
  }

  /** Whether `hash` is among the last `length` to leave. */
  holds(hash: number, length: number): boolean {
    const cell = hash & (this.cells.length - 2);
    return this.cells[cell] === hash && (this.departures - this.cells[cell + 1]) >>> 0 < length;
  }
}
