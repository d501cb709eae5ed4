import type { AddressRange, Board, MemoryBuffer } from "@cache-device/core";
import { intersect } from "@cache-device/core/model";
import { Paged } from "../support/paged.js";

/** A buffer at its physical address. */
export interface PlacedBuffer extends AddressRange {
  /** As the program declared it. */
  readonly name: string | undefined;
  /** The address at which the program declared it. */
  readonly address?: number;
}

/** The address of one of a buffer's bytes, under the alias at which the buffer was declared. */
export function addressIn(buffer: PlacedBuffer, physical: number): number {
  return (buffer.address ?? buffer.base) + physical - buffer.base;
}

/** Two of the longest lines that chips have. */
const NEARBY = 256;

/** Finds a board's buffers by physical address, so that every alias of a buffer has its name. */
export class BufferIndex {
  private readonly pages = new Paged<PlacedBuffer[]>(() => []);
  /** The board's buffers when it was last asked. */
  private readonly indexed: { buffer: MemoryBuffer; placed?: PlacedBuffer }[] = [];

  constructor(private readonly board: Board) {}

  /** The buffer that holds a byte. Of several, the last that was declared at the alias `address`, or else the last. */
  at(physical: number, address?: number): PlacedBuffer | undefined {
    const all = this.within({ base: physical, size: 1 });
    return all.findLast((buffer) => addressIn(buffer, physical) === address) ?? all.at(-1);
  }

  /** What the program calls a byte that it has at `address`. */
  nameAt(physical: number, address: number): string | undefined {
    return this.at(physical, address)?.name ?? this.board.hardware.activity.program?.nameOnStack?.(address);
  }

  /** The buffers that reach into a range within one page. */
  within(range: AddressRange): PlacedBuffer[] {
    this.update();
    return this.pages.at(range.base).filter((buffer) => intersect(buffer, range));
  }

  /** The buffers near a byte, and near both ends of the buffer that holds it. */
  around(physical: number): PlacedBuffer[] {
    const own = this.at(physical);
    const near = new Set<PlacedBuffer>();
    for (const point of own ? [physical, own.base, own.base + own.size] : [physical]) {
      const range = { base: Math.max(0, point - NEARBY), size: 2 * NEARBY };
      this.pages.forEach(range.base, range.size, (page) => {
        for (const buffer of page) if (intersect(buffer, range)) near.add(buffer);
      });
    }
    return [...near];
  }

  private update(): void {
    const { buffers, hardware } = this.board;
    const { indexed } = this;
    // Releasing a buffer moves every later one down, so those are indexed again.
    while (indexed.length > 0 && indexed.at(-1)!.buffer !== buffers[indexed.length - 1]) {
      const { placed } = indexed.pop()!;
      if (placed) this.pages.forEach(placed.base, placed.size, (page) => page.pop());
    }
    while (indexed.length < buffers.length) {
      const buffer = buffers[indexed.length]!;
      const { address, size } = buffer;
      indexed.push({ buffer });
      const route = [...hardware.masters.values()]
        .map((master) => master.routeAt(address))
        .find((found) => found.target === "memory");
      if (!route) continue;
      const base = address + route.physicalOffset;
      const { physicalBase, description } = route.memory;
      const placed = {
        // An image has thousands of names, and making one readable is slow.
        get name() {
          return buffer.name;
        },
        address,
        base,
        size: Math.min(size, physicalBase + description.size - base),
      };
      indexed.at(-1)!.placed = placed;
      this.pages.forEach(base, placed.size, (page) => page.push(placed));
    }
  }
}
