import type { Trace } from './trace.js';

/** No request's next use can be the first request. */
const NEVER = 0;

/**
 * The most hits that any policy could have: Belady, "A study of replacement algorithms for a
 * virtual-storage computer", IBM Systems Journal, 1966. When full, it drops the key needed furthest
 * in the future, which may be the new one. A held key is known only by the time of its next use.
 */
export class Belady {
  private readonly nextUses: Int32Array;
  private readonly heap: MaxHeap;

  constructor({ requests, keyCount }: Trace) {
    this.nextUses = new Int32Array(requests.length);
    this.heap = new MaxHeap(requests.length);
    const upcoming = new Int32Array(keyCount);
    for (let time = requests.length - 1; time >= 0; time--) {
      this.nextUses[time] = upcoming[requests[time]];
      upcoming[requests[time]] = time;
    }
  }

  /** The hits of a cold cache of `capacity`. */
  hits(capacity: number): number {
    const { nextUses, heap } = this;
    const willHit = new Uint8Array(nextUses.length);
    let hits = 0;
    let held = 0;
    heap.clear();
    for (let time = 0; time < nextUses.length; time++) {
      // A time that has passed stays in the heap, where it is too low ever to be taken.
      hits += willHit[time];
      held -= willHit[time];
      if (nextUses[time] === NEVER) continue;
      willHit[nextUses[time]] = 1;
      heap.push(nextUses[time]);
      if (held < capacity) held++;
      else willHit[heap.pop()] = 0;
    }
    return hits;
  }
}

class MaxHeap {
  private readonly items: Int32Array;
  private size: number = 0;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
  }

  clear(): void {
    this.size = 0;
  }

  push(item: number): void {
    const { items } = this;
    let at = this.size++;
    for (let parent; at > 0 && items[(parent = (at - 1) >> 1)] < item; at = parent) {
      items[at] = items[parent];
    }
    items[at] = item;
  }

  pop(): number {
    const { items } = this;
    const top = items[0];
    const last = items[--this.size];
    let at = 0;
    for (let child = 1; child < this.size; at = child, child = at * 2 + 1) {
      if (child + 1 < this.size && items[child + 1] > items[child]) child++;
      if (items[child] <= last) break;
      items[at] = items[child];
    }
    items[at] = last;
    return top;
  }
}
