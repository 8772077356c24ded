/**
 * The tags deleted during the loads in flight, whose values may turn out to have them. Deletions
 * are numbered from 1, and a moment is known by the `count` of deletions before it.
 */
export class TagDeletions {
  count = 0;
  /** In the order of `last`. */
  private readonly byTag: Map<string, { first: number; last: number }> = new Map();
  /** How many loads are watched from the present moment, and from each earlier one. */
  private present = 0;
  private readonly earlier: Map<number, number> = new Map();
  /** No load is watched from before this moment. */
  private oldest = 0;

  /** Keeps the deletions from now on, until `unwatch` is given the result. */
  watch(): number {
    this.present++;
    return this.count;
  }

  unwatch(since: number): void {
    if (since === this.count) return void this.present--;
    const left = (this.earlier.get(since) as number) - 1;
    if (left > 0) return void this.earlier.set(since, left);
    this.earlier.delete(since);
    while (this.oldest < this.count && !this.earlier.has(this.oldest)) this.oldest++;
    for (const [tag, { last }] of this.byTag) {
      if (last > this.oldest) break;
      this.byTag.delete(tag);
    }
  }

  record(tag: string): void {
    if (this.present > 0) this.earlier.set(this.count, this.present);
    if (this.earlier.size === 0) return;
    this.present = 0;
    const last = ++this.count;
    const first = this.byTag.get(tag)?.first ?? last;
    this.byTag.delete(tag);
    this.byTag.set(tag, { first, last });
  }

  /** A moment no later than the first deletion of one of `tags` after `since`, or `Infinity`. */
  firstAfter(since: number, tags: readonly string[] | undefined): number {
    if (tags === undefined) return Infinity;
    let moment = Infinity;
    for (const tag of tags) {
      const deleted = this.byTag.get(tag);
      if (deleted && deleted.last > since) moment = Math.min(moment, deleted.first);
    }
    return Math.max(moment, since + 1);
  }
}
