/** The addresses from `start` up to, but not including, `end`. */
export interface AddressRange {
  readonly start: number;
  readonly end: number;
}

export function covers({ start, end }: AddressRange, address: number): boolean {
  return address >= start && address < end;
}

/** The index of the last item whose key is at most `key`, or -1. The items are in the order of their keys. */
export function lastAtOrBefore<T>(items: readonly T[], key: number, keyOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(items[middle]!) <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Finds the ranges that cover an address, among ranges that may overlap. */
export class RangeIndex<T extends AddressRange> {
  private readonly sorted: readonly T[];
  /** The highest end among the ranges up to each index, which tells a search backwards when to stop. */
  private readonly reach: readonly number[];

  constructor(ranges: readonly T[]) {
    this.sorted = ranges.toReversed().sort((a, b) => a.start - b.start);
    let reach = 0;
    this.reach = this.sorted.map(({ end }) => (reach = Math.max(reach, end)));
  }

  /** The nearest start comes first. Ranges with the same start are in the order in which they were given. */
  covering(address: number): T[] {
    const found: T[] = [];
    let index = lastAtOrBefore(this.sorted, address, ({ start }) => start);
    for (; index >= 0 && this.reach[index]! > address; index--)
      if (this.sorted[index]!.end > address) found.push(this.sorted[index]!);
    return found;
  }
}
