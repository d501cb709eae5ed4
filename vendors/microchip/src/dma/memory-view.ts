// Looks at descriptors in memory ahead of the engine, to say what a transfer is going to do.
import type { BusMaster } from "@cache-device/core";

/** A list that is longer is taken to end. */
const MAX_RING_LENGTH = 4096;

/** The bytes at an address, read with no access that anything sees. `undefined` outside memory. */
export function peek(master: BusMaster, address: number, size: number): Uint8Array | undefined {
  const route = master.routeAt(address);
  if (route.target !== "memory" || route.end - address < size) return undefined;
  const bytes = new Uint8Array(size);
  route.memory.store.read(address + route.physicalOffset - route.memory.physicalBase, bytes, 0, size);
  return bytes;
}

/** Whether a list comes back to one of its descriptors. `nextOf` gives `undefined` at the end of the list. */
export function isRing(first: number, nextOf: (descriptor: number) => number | undefined): boolean {
  const seen = new Set<number>();
  let at: number | undefined = first;
  for (; at !== undefined && seen.size < MAX_RING_LENGTH; at = nextOf(at)) {
    if (seen.has(at)) return true;
    seen.add(at);
  }
  return false;
}
