import type { BusMaster } from "@cache-device/core";
import type { MemoryRoute } from "@cache-device/core/model";

/** How far into its memory an address leads. */
export function positionOf({ physicalOffset, memory }: MemoryRoute, address: number): number {
  return address + physicalOffset - memory.physicalBase;
}

/** Memory as a CPU would read it now, but without an access: no cache changes and no observer hears. */
export class DebuggerView {
  private readonly scratch = new Uint8Array(4);
  private readonly words = new DataView(this.scratch.buffer);

  constructor(private readonly cpu: BusMaster) {}

  /** A little-endian value of up to four bytes, or `undefined` where no memory is. */
  read(address: number, size: number, fetch = false): number | undefined {
    this.words.setUint32(0, 0);
    // Lines and routes are whole words, so a value is read in at most two pieces.
    for (let done = 0, count; done < size; done += count) {
      const at = (address + done) >>> 0;
      count = Math.min(size - done, 4 - (at & 3));
      const route = this.cpu.routeAt(at, fetch);
      if (route.target !== "memory") return undefined;
      this.copy(route, at, done, count);
    }
    return this.words.getUint32(0, true);
  }

  private copy(route: MemoryRoute, address: number, offset: number, count: number): void {
    // Where the caches are bypassed, they hold nothing.
    if (route.first === route.hops[0]) {
      for (const { cache, tagOffset } of route.hops) {
        const line = cache.lineAt(address + tagOffset);
        if (!line) continue;
        const within = address + tagOffset - line.address;
        return this.scratch.set(line.bytes.subarray(within, within + count), offset);
      }
    }
    route.memory.store.read(positionOf(route, address), this.scratch, offset, count);
  }
}
