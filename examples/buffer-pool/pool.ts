import { closeSync, constants, fsyncSync, openSync, readSync, writeSync } from 'node:fs';
import { PageCache } from 'hotset';

export const PAGE_SIZE = 4096;

/** A file seen through a fixed number of page frames. PageCache says which page is in which. */
export class BufferPool {
  /** Pages read from the file. */
  reads = 0;
  /** Pages written to the file. */
  writes = 0;
  private readonly file: number;
  private readonly pages: PageCache<number>;
  private readonly frames: Buffer;
  private readonly dirty: Uint8Array;

  constructor(path: string, capacity: number) {
    // If a write fails, the page stays in its frame, still dirty, and the caller gets the error.
    this.pages = new PageCache({ capacity, writeBack: (id, index) => this.writeBack(id, index) });
    this.frames = Buffer.alloc(capacity * PAGE_SIZE);
    this.dirty = new Uint8Array(capacity);
    this.file = openSync(path, constants.O_RDWR | constants.O_CREAT);
  }

  /** Lends page `id` to `use`, which may ask for other pages but must not keep the buffer. */
  read<T>(id: number, use: (page: Buffer) => T): T {
    return this.lend(id, false, use);
  }

  /** As `read`, and the page is written back when it leaves the pool, or on `flush`. */
  update<T>(id: number, change: (page: Buffer) => T): T {
    return this.lend(id, true, change);
  }

  /** Puts every change on disk. The pages stay in the pool. */
  flush(): void {
    for (let index = 0; index < this.pages.capacity; index++) {
      const id = this.pages.getId(index);
      if (id !== undefined) this.writeBack(id, index);
    }
    fsyncSync(this.file);
  }

  close(): void {
    try {
      this.flush();
    } finally {
      closeSync(this.file);
    }
  }

  private lend<T>(id: number, changes: boolean, use: (page: Buffer) => T): T {
    if (!Number.isSafeInteger(id) || id < 0) throw new RangeError(`There is no page ${id}`);
    let index = this.pages.fetch(id);
    if (index < 0) {
      index = -1 - index;
      this.load(id, index);
    }
    // Without the pin, a page that `use` asks for could take this frame from under it.
    this.pages.pin(index);
    try {
      return use(this.frame(index));
    } finally {
      if (changes) this.dirty[index] = 1;
      this.pages.unpin(index);
    }
  }

  private load(id: number, index: number): void {
    const frame = this.frame(index);
    this.dirty[index] = 0;
    try {
      // Past the end of the file, a page is zeros.
      frame.fill(0, readSync(this.file, frame, 0, PAGE_SIZE, id * PAGE_SIZE));
      this.reads++;
    } catch (error) {
      // Or the next fetch would hit, and find another page's bytes.
      this.pages.evictIndex(index);
      throw error;
    }
  }

  private writeBack(id: number, index: number): void {
    if (!this.dirty[index]) return;
    const frame = this.frame(index);
    for (let done = 0; done < PAGE_SIZE;) {
      done += writeSync(this.file, frame, done, PAGE_SIZE - done, id * PAGE_SIZE + done);
    }
    this.dirty[index] = 0;
    this.writes++;
  }

  private frame(index: number): Buffer {
    return this.frames.subarray(index * PAGE_SIZE, (index + 1) * PAGE_SIZE);
  }
}
