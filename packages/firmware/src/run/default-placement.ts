import type { Board } from "@cache-device/core";
import { intersect, type Access, type BoardObserver } from "@cache-device/core/model";
import type { Image, Segment } from "../program.js";
import type { Arena } from "./arenas.js";

/** Notices when a device moves data that lies in uncached RAM only because nobody said where the data goes. */
export class DefaultPlacement implements BoardObserver {
  private hasMovedData = false;

  constructor(
    private readonly board: Board,
    private readonly data: Arena,
    private readonly image: Image,
    /** Whether the user has said where a section goes. */
    private readonly isPlaced: (section: string | undefined) => boolean,
  ) {}

  /** Only a device's accesses matter here. */
  batchable(): boolean {
    return true;
  }

  access({ master, address, size, route }: Access): void {
    if (this.hasMovedData || master.description.kind !== "dma") return;
    const moved = { base: address + route.physicalOffset, size };
    if (this.data.used.some((range) => intersect(range, moved)))
      this.hasMovedData = !this.isChosen(moved.base - this.data.route.physicalOffset);
  }

  /** The RAMs in which that data would have been cached, if there was such data. Write-back ones come first. */
  cachedAlternatives(): string[] {
    const { cpu, description } = this.board;
    const cached = cpu.memoryRoutes().filter(({ hops }) => hops.length > 0);
    if (!this.hasMovedData || cached.some((route) => this.covers(route.start, route.end))) return [];
    const routes = description.memories.flatMap(({ kind, base }) => {
      const route = kind === "ram" ? cached.find(({ start, end }) => start <= base && base < end) : undefined;
      return route && this.board.dma.routeAt(base).target === "memory" ? [route] : [];
    });
    const writeBack = routes.filter(({ hops }) => hops.some(({ policy }) => policy.writeBack));
    return [...new Set([...writeBack, ...routes])].map(({ memory }) => memory.description.name);
  }

  private isChosen(address: number): boolean {
    const buffer = this.board.buffers.findLast(
      (each) => address >= each.address && address < each.address + each.size,
    );
    if (!buffer) return false;
    const isOwnSegment = ({ name, section }: Segment): boolean =>
      name === buffer.name && this.isPlaced(section);
    return this.data.chosen.has(buffer.address) || this.image.segments.some(isOwnSegment);
  }

  /** Whether some addresses reach into the default place. Then it is the program's own settings that left data out. */
  private covers(start: number, end: number): boolean {
    return start < this.data.ceiling && end > this.data.base;
  }
}
