import { BusFault, type BusMaster } from "@cache-device/core";
import { hex, type MemoryRoute } from "@cache-device/core/model";

const MAX_TEXT_LENGTH = 4096;

/** A CPU's view of memory, reached as a debugger reaches it: no cache changes and no observer hears. */
export class Backdoor {
  constructor(private readonly cpu: BusMaster) {}

  /** The bytes that the CPU would read now. */
  peek(address: number, size: number): Uint8Array {
    if (size > 0) this.routeAt(address + size - 1);
    const bytes = new Uint8Array(size);
    for (let done = 0; done < size;) {
      const at = address + done;
      const route = this.routeAt(at);
      const restOfLines = route.hops.map(({ cache }) => cache.lineSize - (at % cache.lineSize));
      const count = Math.min(size - done, route.end - at, ...restOfLines);
      const line = route.hops.map(({ cache, tagOffset }) => cache.lineAt(at + tagOffset)).find(Boolean);
      if (line) bytes.set(line.bytes.subarray(at % line.bytes.length).subarray(0, count), done);
      else route.memory.store.read(positionOf(route, at), bytes, done, count);
      done += count;
    }
    return bytes;
  }

  /** The C string at `address`. */
  text(address: number): string {
    let length = 0;
    while (length < MAX_TEXT_LENGTH && this.peek(address + length, 1)[0] !== 0) length++;
    return new TextDecoder().decode(this.peek(address, length));
  }

  /** Writes to the memory behind the caches, as a loader does before the program starts. */
  load(address: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const route = this.routeAt(address + done);
      const count = Math.min(bytes.length - done, route.end - address - done);
      route.memory.store.write(positionOf(route, address + done), bytes, done, count);
      done += count;
    }
  }

  private routeAt(address: number): MemoryRoute {
    const route = this.cpu.routeAt(address);
    if (route.target === "memory") return route;
    const { name } = this.cpu;
    throw new BusFault(`${name} cannot read ${hex(address)}: no memory is there`, name, address, 1);
  }
}

/** How far into its memory an address leads. */
export function positionOf({ physicalOffset, memory }: MemoryRoute, address: number): number {
  return address + physicalOffset - memory.physicalBase;
}
