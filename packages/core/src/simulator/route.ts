import type { CacheAttribute } from "../contract/cache-info.js";
import type { CacheLines, LineOperation } from "./cache-lines.js";
import type { Memory } from "./memory.js";

/** The setting that makes an address cacheable, such as an MPU region, for a finding to name. */
export interface CachingReason {
  /** One clause about the address, with no capital and no full stop. */
  readonly message: string;
  /** What to change, if the setting is the mistake and no maintenance is missing. */
  readonly fix?: string;
  /** Otherwise, a sentence on the change to the setting that would do instead of maintenance. */
  readonly alternative?: string;
}

/** How one cache treats the accesses on one route. */
export interface CachePolicy {
  /** Otherwise write-through. */
  readonly writeBack: boolean;
  readonly readAllocate: boolean;
  readonly writeAllocate: boolean;
  /** Lines arrive locked. */
  readonly lockOnFill?: boolean;
  /** A bit mask of the ways that a miss may fill; all by default. With none open, say so by not allocating. */
  readonly fillWays?: number;
  /** It has no effect on the cache. */
  readonly reason?: CachingReason | undefined;
}

/** The usual policy for RAM: reads and writes both bring a line in. */
export const WRITE_BACK: CachePolicy = { writeBack: true, readAllocate: true, writeAllocate: true };

/** The usual policy for flash and code: only reads bring a line in, and none is ever dirty. */
export const WRITE_THROUGH: CachePolicy = { writeBack: false, readAllocate: true, writeAllocate: false };

/** The policy that devicetree attributes describe. Write-back wins where a cache lists both. */
export function policyOf(attributes: readonly CacheAttribute[]): CachePolicy {
  return {
    writeBack: attributes.includes("write-back"),
    readAllocate: attributes.includes("read-allocate"),
    writeAllocate: attributes.includes("write-allocate"),
  };
}

/** Told of each line looked up, before `size` bytes are served from `offset` in it. For a model's own counters. */
export type LookupMonitor = (write: boolean, hit: boolean, offset: number, size: number) => void;

/** What a register does whose only effect is to act on the line at the tag address that is written to it. */
export interface LineCommand {
  readonly cache: CacheEngine;
  readonly operation: LineOperation;
}

/** Registers on the bus. `size` is 1, 2 or 4, and `offset` is a multiple of it. */
export interface Peripheral {
  /** It only stands in for a peripheral that has no model. */
  readonly unmodelled?: boolean;
  /** The name of the register at an offset, for messages. */
  nameAt?(offset: number): string | undefined;
  /** The command of the 32-bit register at an offset, always as the same object. It makes loops over lines fast. */
  lineCommandAt?(offset: number): LineCommand | undefined;
  /**
   * For a 32-bit register whose only effect is to act on a set and way, a function that carries a write out, or gives
   * false for a value that needs more care. It makes loops over sets fast.
   */
  setCommandAt?(offset: number): ((value: number) => boolean) | undefined;
  read(offset: number, size: number): number;
  write(offset: number, size: number, value: number): void;
}

/** One level of a route. Every level is called with the address at which the route starts. */
export interface Level {
  read(address: number, bytes: Uint8Array, offset: number, size: number): void;
  write(address: number, bytes: Uint8Array, offset: number, size: number): void;
}

/** One cache. Models decode registers into calls on this, and keep no lines themselves. */
export interface CacheEngine extends CacheLines {
  /** The route that a write-back of the line at a tag address takes. */
  routeBelow(address: number): Route;
  /** @internal */
  read(hop: Hop, address: number, bytes: Uint8Array, offset: number, size: number): void;
  /** @internal */
  write(hop: Hop, address: number, bytes: Uint8Array, offset: number, size: number): void;
  /**
   * @internal Does all of an access but move its bytes, if it ends in a line that is here, and gives their position in
   * the cache's data. Otherwise it does nothing, and gives -1.
   */
  hit(hop: Hop, address: number, size: number, write: boolean): number;
  /** @internal Acts on the line that starts at a tag address, and tells no observer. */
  maintainUnheard(operation: LineOperation, line: number): void;
  /** @internal Brings a line in, and gives its slot. */
  fill(hop: Hop, line: number): number;
}

/** A cache on a route. */
export class Hop implements Level {
  /** @internal */
  constructor(
    readonly cache: CacheEngine,
    /** Added to an address, it gives the address by which the cache tags the line. */
    readonly tagOffset: number,
    readonly policy: CachePolicy,
    readonly monitor: LookupMonitor | undefined,
    readonly next: Level,
  ) {}

  read(address: number, bytes: Uint8Array, offset: number, size: number): void {
    this.cache.read(this, address, bytes, offset, size);
  }

  write(address: number, bytes: Uint8Array, offset: number, size: number): void {
    this.cache.write(this, address, bytes, offset, size);
  }
}

/** The addresses, from `start` up to but not including `end`, that all go the same way. */
interface Extent {
  readonly start: number;
  readonly end: number;
}

/** A route through caches to a memory. */
export interface MemoryRoute extends Extent {
  readonly target: "memory";
  /** Inner first. */
  readonly hops: readonly Hop[];
  readonly first: Level;
  readonly memory: Memory;
  /** Added to an address, it gives the physical address. */
  readonly physicalOffset: number;
  /** The master may read here unasked. */
  readonly speculative: boolean;
  /** Why a write faults, if it does. */
  readonly writeFault: string | undefined;
  /** Where writes go instead, if they do not reach the caches and the memory. */
  readonly divertedWrites?: RegisterTarget | undefined;
}

/** The registers at the end of a route. */
export interface RegisterTarget {
  readonly peripheral: Peripheral;
  /** Added to an address, it gives the offset within the peripheral. */
  readonly registerOffset: number;
}

/** A route to registers, which are never cached. */
export interface PeripheralRoute extends Extent, RegisterTarget {
  readonly target: "peripheral";
  /** The device that put these registers on the bus, if one did. */
  readonly device?: string | undefined;
}

/** A route that ends in a bus fault. */
export interface FaultRoute extends Extent {
  readonly target: "fault";
  readonly reason: string;
  readonly fix?: string | undefined;
}

/** Where a range of addresses leads, for one master. */
export type Route = MemoryRoute | PeripheralRoute | FaultRoute;
