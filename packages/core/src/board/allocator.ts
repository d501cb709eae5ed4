import type { BoardLayout } from "../contract/description.js";
import { ConfigurationError } from "../support/errors.js";
import { formatSize } from "../support/format.js";
import { lookUp } from "../support/look-up.js";
import { alignUp, intersect, isPowerOfTwo, type AddressRange } from "../support/ranges.js";

/** Some bytes that a program has set aside. Findings refer to them by name. */
export interface MemoryBuffer {
  readonly name?: string;
  readonly address: number;
  readonly size: number;
}

/** How to place a buffer. */
export interface AllocationOptions {
  /** A power of two; 4 by default. */
  readonly align?: number;
  readonly name?: string;
}

/** Packs buffers one after another, as a linker does. */
export class Allocator {
  /** Every buffer allocated or reserved so far. */
  readonly buffers: MemoryBuffer[] = [];
  private readonly areas = new Map<string, AddressRange>();
  /** Per area, the end of the highest buffer in it. */
  private readonly tops = new Map<AddressRange, number>();

  /** @internal */
  constructor(private readonly board: BoardLayout) {
    const areas = [...board.memories, ...(board.regions ?? [])];
    for (const area of areas) for (const label of area.labels ?? []) this.areas.set(label, area);
    for (const area of areas) this.areas.set(area.name, area);
  }

  /** Where a memory or region lies, by its name or a label. */
  area(name: string): AddressRange {
    return lookUp("memory", name, this.areas);
  }

  /** Chooses an address in a memory or region, and reserves it. */
  allocate(memory: string, size: number, { align = 4, name }: AllocationOptions): MemoryBuffer {
    const area = this.area(memory);
    if (!isPowerOfTwo(align))
      throw new ConfigurationError(`an alignment must be a power of two, not ${align}`);
    // Address 0 is the null pointer, which every cache call refuses.
    let address = alignUp(Math.max(this.tops.get(area) ?? area.base, 1), align);
    for (const region of this.regionsWithin(area)) {
      if (intersect(region, { base: address, size })) address = alignUp(region.base + region.size, align);
    }
    const free = Math.max(0, area.base + area.size - address);
    if (size > free) {
      throw new ConfigurationError(
        `${formatSize(size)} do not fit in "${memory}", which has ${formatSize(free)} left`,
      );
    }
    return this.reserve({ ...(name !== undefined && { name }), address, size });
  }

  /** Sets bytes aside at a fixed address. */
  reserve(buffer: MemoryBuffer): MemoryBuffer {
    const { address, size } = buffer;
    if (!Number.isSafeInteger(size) || size < 1)
      throw new ConfigurationError(`a buffer's size must be 1 or more, not ${size}`);
    if (!Number.isSafeInteger(address) || address < 0)
      throw new ConfigurationError(`a buffer's address must be a whole number from 0, not ${address}`);
    const range = { base: this.homeOf(address), size };
    for (const area of this.areas.values()) {
      if (!intersect(area, range) || this.regionsWithin(area).some((region) => intersect(region, range)))
        continue;
      this.tops.set(area, Math.max(this.tops.get(area) ?? 0, range.base + size));
    }
    this.buffers.push(buffer);
    return buffer;
  }

  /** Forgets a buffer. Its bytes are not used again. */
  release(buffer: MemoryBuffer): void {
    const index = this.buffers.lastIndexOf(buffer);
    if (index >= 0) this.buffers.splice(index, 1);
  }

  /** The address of the same byte in its memory's own range, so that a buffer at an alias takes up room too. */
  private homeOf(address: number): number {
    const holds = (base: number, size: number, at: number): boolean => at >= base && at < base + size;
    const translation = this.board.translations?.find(({ base, size }) => holds(base, size, address));
    const translated = translation ? address - translation.base + translation.target : address;
    for (const { base, size, aliases = [] } of this.board.memories) {
      const alias = aliases.find((start) => holds(start, size, translated));
      if (alias !== undefined) return translated - alias + base;
    }
    return translated;
  }

  /** The regions carved out of an area, in address order. They are packed on their own. */
  private regionsWithin(area: AddressRange): AddressRange[] {
    const regions = this.board.regions?.filter(
      (region) => !region.shared && region.size < area.size && intersect(region, area),
    );
    return regions?.sort((a, b) => a.base - b.base) ?? [];
  }
}
