import type { BusMaster } from "@cache-device/core";
import { alignDown, alignUp, type MemoryRoute } from "@cache-device/core/model";

/** Whole lines of addresses that all take one master through the same caches to one memory. */
export interface CachedRange {
  readonly start: number;
  readonly end: number;
  readonly fetch: boolean;
  readonly route: MemoryRoute;
  /** The largest line of any cache on the route. */
  readonly lineSize: number;
}

/** Flash is left alone: it is programmed behind the caches, not through them. */
export function takesWrites({ memory, writeFault }: MemoryRoute): boolean {
  return memory.description.kind === "ram" && writeFault === undefined;
}

function signatureOf({ hops, physicalOffset, memory, writeFault }: MemoryRoute): string {
  const stops = hops.map(({ cache, tagOffset, policy }) => [cache.name, tagOffset, policy]);
  return JSON.stringify([stops, physicalOffset, memory.description.name, writeFault === undefined]);
}

/** Every cached range of a master. Neighbouring routes that differ in nothing, as MMU pages do, are joined. */
export function cachedRangesOf(master: BusMaster, fetch: boolean): CachedRange[] {
  const joined: { route: MemoryRoute; end: number }[] = [];
  for (const route of master.memoryRoutes(fetch).filter(({ hops }) => hops.length > 0)) {
    const last = joined.at(-1);
    if (last?.end === route.start && signatureOf(last.route) === signatureOf(route)) last.end = route.end;
    else joined.push({ route, end: route.end });
  }
  return joined
    .map(({ route, end }) => {
      const lineSize = Math.max(...route.hops.map(({ cache }) => cache.lineSize));
      return { start: alignUp(route.start, lineSize), end: alignDown(end, lineSize), fetch, route, lineSize };
    })
    .filter(({ start, end }) => start < end);
}

/** The start of a line near the middle. */
export function middleOf({ start, end, lineSize }: CachedRange): number {
  return alignDown(start + Math.floor((end - start) / 2), lineSize);
}
