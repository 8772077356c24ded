import { grown, NO_SLOT } from '../support/slots.js';

/** A list is named by its sentinel, which stands below the slots. */
export type ListId = 0 | -1 | -2;

const LIST_COUNT = 3;

// A node is two integers at `node * 2`, shifted so that the lowest sentinel lands on index 0.
const OLDER = 4;
const NEWER = 5;

/**
 * Up to three doubly linked lists of slots, in one typed array. Each is a ring through its
 * sentinel, so linking and unlinking need no branch. A slot is in at most one list.
 */
export class SlotLists {
  private links: Int32Array = new Int32Array(LIST_COUNT * 2);

  constructor() {
    for (let list = 0; list > -LIST_COUNT; list--) this.connect(list, list);
  }

  /** Makes room for every slot below `slotCount`. */
  grow(slotCount: number): void {
    this.links = grown(this.links, slotCount * 2 + OLDER);
  }

  /** Adds an unlinked slot as the newest of `list`. */
  push(list: ListId, slot: number): void {
    this.connect(this.links[list * 2 + OLDER], slot);
    this.connect(slot, list);
  }

  /** Takes a slot out of whichever list it is in. */
  unlink(slot: number): void {
    this.connect(this.links[slot * 2 + OLDER], this.links[slot * 2 + NEWER]);
  }

  /** The next newer slot, or a sentinel (0 or less) at the end. After a sentinel comes the oldest. */
  newer(node: number): number {
    return this.links[node * 2 + NEWER];
  }

  /** The oldest slot of `list` that is not pinned, or `NO_SLOT`. */
  oldest(list: ListId, isPinned?: (slot: number) => boolean): number {
    for (let slot = this.newer(list); slot > 0; slot = this.newer(slot)) {
      if (!isPinned?.(slot)) return slot;
    }
    return NO_SLOT;
  }

  /** The slots of `list`, oldest first. */
  *slots(list: ListId): Generator<number> {
    for (let slot = this.newer(list); slot > 0; slot = this.newer(slot)) yield slot;
  }

  private connect(older: number, newer: number): void {
    this.links[older * 2 + NEWER] = newer;
    this.links[newer * 2 + OLDER] = older;
  }
}
