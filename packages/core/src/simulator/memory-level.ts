import type { Activity } from "./activity.js";
import type { Memory } from "./memory.js";
import type { Level } from "./route.js";

/** The last level of a route. */
export class MemoryLevel implements Level {
  constructor(
    private readonly memory: Memory,
    private readonly positionOffset: number,
    private readonly activity: Activity,
  ) {}

  read(address: number, bytes: Uint8Array, offset: number, size: number): void {
    const position = address + this.positionOffset;
    this.activity.tap?.read(undefined, this.memory.physicalBase + position, bytes, offset, size);
    this.memory.store.read(position, bytes, offset, size);
  }

  write(address: number, bytes: Uint8Array, offset: number, size: number): void {
    const position = address + this.positionOffset;
    this.activity.tap?.write(undefined, this.memory.physicalBase + position, bytes, offset, size);
    this.memory.store.write(position, bytes, offset, size);
  }
}
