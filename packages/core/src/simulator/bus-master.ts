import type { MasterDescription } from "../contract/description.js";
import type { RegisterPort } from "../contract/driver.js";
import type { CacheEngine, MemoryRoute, Route } from "./route.js";

/** A CPU, a DMA engine or a flash programmer. Its accesses cross the caches on its path, or throw `BusFault`. */
export interface BusMaster extends RegisterPort {
  readonly name: string;
  readonly description: MasterDescription;
  /** Whether any access has reached a memory yet. */
  hasAccessedMemory: boolean;
  /** The memories of its description's `assumedReach` that it has accessed. */
  readonly assumptionsUsed?: ReadonlySet<string>;
  /** @internal */
  readonly isObserved: boolean;
  /** Reads `size` bytes. */
  read(address: number, size: number): Uint8Array;
  /** Reads into `bytes`, allocating nothing. */
  readInto(address: number, bytes: Uint8Array, offset?: number, size?: number): void;
  /** Writes `bytes`, or `size` of them from `offset`. */
  write(address: number, bytes: ArrayLike<number>, offset?: number, size?: number): void;
  /** Fetches `size` bytes of instructions. */
  fetch(address: number, size: number): Uint8Array;
  /** Fetches instructions into `bytes`, allocating nothing. */
  fetchInto(address: number, bytes: Uint8Array, offset?: number, size?: number): void;
  /**
   * Brings in the line at `address`, as speculation does: with `code`, by the path that fetches take. Where nothing
   * is cached, nothing happens.
   */
  prefetch(address: number, code?: boolean): void;
  /** Brings the line at `address` into one cache on the path, past those above it, as a preload engine does. */
  preload(cache: CacheEngine, address: number): void;
  /** Reads a little-endian word of memory, or a register. */
  read32(address: number): number;
  /** Writes a little-endian word of memory, or a register. */
  write32(address: number, value: number): void;
  /** Reads a byte of memory, or of a register. */
  read8(address: number): number;
  /** Reads a little-endian half-word of memory, or of a register. */
  read16(address: number): number;
  /** Writes a byte of memory, or of a register. */
  write8(address: number, value: number): void;
  /** Writes a little-endian half-word of memory, or of a register. */
  write16(address: number, value: number): void;
  /** Runs an instruction that a device on the master's path provides. */
  execute(instruction: string, ...operands: number[]): number;
  /** Where an address leads right now. */
  routeAt(address: number, fetch?: boolean): Route;
  /** Every route to a memory, in address order. */
  memoryRoutes(fetch?: boolean): MemoryRoute[];
}
