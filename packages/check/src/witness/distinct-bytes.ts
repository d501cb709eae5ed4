import type { AddressRange, BusMaster } from "@cache-device/core";
import { PAGE_SIZE, Paged } from "../support/paged.js";

const BYTE_VALUES = 256;

/** Chooses the bytes for writes that name none, so that a stale byte looks different from the latest one. */
export class DistinctBytes {
  /** The latest value written to each physical byte. */
  private readonly values = new Paged(() => new Uint8Array(PAGE_SIZE));
  private lastChosen = 0;

  /** Writes `byte` all over a range, or else bytes unlike those there before. It overwrites `scratch`. */
  write(master: BusMaster, range: AddressRange, scratch: Uint8Array, byte?: number): void {
    const value = byte ?? this.unusedValue(master, range);
    if (value !== undefined) scratch.fill(value, 0, range.size);
    this.forEachValue(master, range, (values, offset) => {
      // Every value occurs in the range, so each byte gets one of its own.
      if (value === undefined)
        scratch.set(
          values.map((old) => old + 1),
          offset,
        );
      values.set(scratch.subarray(offset, offset + values.length));
    });
    master.write(range.base, scratch, 0, range.size);
  }

  /** The next value that no byte of the range has. Taking them in turn also keeps clear of recent stale values. */
  private unusedValue(master: BusMaster, range: AddressRange): number | undefined {
    for (let tries = 1; tries < BYTE_VALUES; tries++) {
      const value = (this.lastChosen = (this.lastChosen % (BYTE_VALUES - 1)) + 1);
      let clashes = 0;
      this.forEachValue(master, range, (values) => (clashes += Number(values.includes(value))));
      if (clashes === 0) return value;
    }
    return undefined;
  }

  private forEachValue(
    master: BusMaster,
    { base, size }: AddressRange,
    visit: (values: Uint8Array, offset: number) => void,
  ): void {
    for (let offset = 0; offset < size;) {
      const route = master.routeAt(base + offset);
      if (route.target !== "memory") return;
      this.values.forEach(
        base + offset + route.physicalOffset,
        Math.min(size - offset, route.end - base - offset),
        (page, from, to) => {
          visit(page.subarray(from, to), offset);
          offset += to - from;
        },
      );
    }
  }
}
