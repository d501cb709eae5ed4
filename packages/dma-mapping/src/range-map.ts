import type { AddressRange } from "@cache-device/core";

/** Addresses that all have the same items. */
export interface Interval<Item> {
  readonly start: number;
  readonly end: number;
  readonly items: readonly Item[];
}

function sameItems<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** A list of items for every address, kept as sorted intervals so that a look-up is one binary search. */
export class RangeMap<Item> {
  private intervals: Interval<Item>[] = [];

  at(address: number): readonly Item[] {
    const interval = this.after(address);
    return interval && interval.start <= address ? interval.items : [];
  }

  /** The first interval with items that ends beyond `address`. */
  after(address: number): Interval<Item> | undefined {
    return this.intervals[this.indexAfter(address)];
  }

  /** Every item in a range, once. */
  within({ base, size }: AddressRange): Item[] {
    const items = new Set<Item>();
    for (let next = this.after(base); next && next.start < base + size; next = this.after(next.end))
      for (const item of next.items) items.add(item);
    return [...items];
  }

  /** Replaces the items of each address in a range. */
  update({ base, size }: AddressRange, change: (items: readonly Item[]) => readonly Item[]): void {
    const limit = base + size;
    const replacement: Interval<Item>[] = [];
    const add = (start: number, end: number, items: readonly Item[]): void => {
      if (start >= end || items.length === 0) return;
      const last = replacement.at(-1);
      if (last?.end === start && sameItems(last.items, items))
        replacement[replacement.length - 1] = { start: last.start, end, items };
      else replacement.push({ start, end, items });
    };

    // Intervals that only touch the range are taken too, so that equal neighbours join.
    const first = this.indexAfter(base - 1);
    let index = first;
    let done = base;
    for (; (this.intervals[index]?.start ?? Infinity) <= limit; index++) {
      const { start, end, items } = this.intervals[index]!;
      const [from, to] = [Math.max(start, base), Math.min(end, limit)];
      add(start, from, items);
      if (done < from) add(done, from, change([]));
      if (from < to) add(from, to, change(items));
      add(to, end, items);
      done = to;
    }
    if (done < limit) add(done, limit, change([]));

    if (replacement.length === index - first)
      replacement.forEach((interval, offset) => (this.intervals[first + offset] = interval));
    else this.intervals = this.intervals.slice(0, first).concat(replacement, this.intervals.slice(index));
  }

  private indexAfter(address: number): number {
    let low = 0;
    let high = this.intervals.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.intervals[middle]!.end <= address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
