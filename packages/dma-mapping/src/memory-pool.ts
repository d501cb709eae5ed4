import { ConfigurationError, type AddressRange, type Board } from "@cache-device/core";
import { alignUp } from "@cache-device/core/model";
import type { Placement } from "./mapping.js";
import { FreeList } from "./free-list.js";

const MIN_ALIGNMENT = 8;

/** The longest line of any cache: a buffer aligned and padded to it shares no line. */
export function cacheAlignmentOf(board: Board): number {
  return Math.max(MIN_ALIGNMENT, ...[...board.hardware.caches.values()].map(({ lineSize }) => lineSize));
}

/** Where to look for memory, best first. */
export function ramOf({ description, mainRam }: Board): string[] {
  const uncached = description.regions?.filter(({ caching }) => caching === "none") ?? [];
  // RAM at address 0 is usually meant for code.
  const rank = (name: string, base: number): number => (name === mainRam ? 0 : base === 0 ? 2 : 1);
  const ram = description.memories
    .filter(({ kind }) => kind === "ram")
    .sort((a, b) => rank(a.name, a.base) - rank(b.name, b.base));
  return [...uncached, ...ram].map(({ name }) => name);
}

/** Whole cache lines from a board's memories. A board never takes memory back, so freed blocks are kept here. */
export class MemoryPool {
  private readonly freed = new FreeList();
  /** Memories whose unallocated part the pool cannot use, as when it lies beyond the device's mask. */
  private readonly spent = new Set<string>();

  constructor(
    private readonly board: Board,
    private readonly name: string,
    /** Gives the addresses at which the CPU and the device would use some bytes, or `undefined` if they cannot. */
    private readonly place: (address: number, size: number) => Placement | undefined,
  ) {}

  /** Whether the pool could use a memory at all. It tries the first byte past any region that is set aside at its start. */
  suits(memory: string): boolean {
    const { base, size } = this.board.memory(memory);
    const setAside = this.board.description.regions?.find(
      (region) => region.base === base && region.size < size && !region.shared,
    );
    return this.place(base + (setAside?.size ?? 0), 1) !== undefined;
  }

  take(size: number, memories: readonly string[]): Placement | undefined {
    const align = cacheAlignmentOf(this.board);
    const padded = alignUp(size, align);
    for (const memory of memories) {
      const area = this.board.memory(memory);
      const use = (base: number): Placement | undefined => {
        const inside = base >= area.base && base + padded <= area.base + area.size;
        const placement = inside ? this.place(base, size) : undefined;
        return placement && { ...placement, release: () => this.freed.give({ base, size: padded }) };
      };
      const reused = this.freed.take(padded, use);
      if (reused) return reused;
      const block = this.allocate(memory, padded, align);
      if (!block) continue;
      const fresh = use(block.base);
      if (fresh) return fresh;
      this.freed.give(block);
      this.spent.add(memory);
    }
    return undefined;
  }

  private allocate(memory: string, size: number, align: number): AddressRange | undefined {
    if (this.spent.has(memory) || !this.suits(memory)) return undefined;
    try {
      return { base: this.board.allocate(memory, size, { align, name: this.name }).address, size };
    } catch (error) {
      if (error instanceof ConfigurationError) return undefined;
      throw error;
    }
  }
}
