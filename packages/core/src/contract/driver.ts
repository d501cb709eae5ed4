import { ConfigurationError } from "../support/errors.js";
import type { CacheInfo } from "./cache-info.js";
import type { DriverResult } from "./result.js";

/** The three things that software can ask of a line. */
export type MaintenanceOperation = "flush" | "invalidate" | "flush-and-invalidate";

/** All that a driver can reach. A port to real silicon needs only the first three methods. */
export interface RegisterPort {
  read32(address: number): number;
  write32(address: number, value: number): void;
  /** Runs a CPU instruction, for caches that are maintained by instructions. Gives its result, or 0. */
  execute(instruction: string, ...operands: number[]): number;
  read8?(address: number): number;
  read16?(address: number): number;
  write8?(address: number, value: number): void;
  write16?(address: number, value: number): void;
}

/** A port with byte and half-word accesses. Where `port` lacks one, using it throws an error that says so. */
export function withNarrowAccess(port: RegisterPort): Required<RegisterPort> {
  const missing = (method: string) => (): never => {
    throw new ConfigurationError(`a driver needs ${method}, which its register port lacks`);
  };
  return {
    read32: (address) => port.read32(address),
    write32: (address, value) => port.write32(address, value),
    execute: (instruction, ...operands) => port.execute(instruction, ...operands),
    read8: port.read8?.bind(port) ?? missing("read8"),
    read16: port.read16?.bind(port) ?? missing("read16"),
    write8: port.write8?.bind(port) ?? missing("write8"),
    write16: port.write16?.bind(port) ?? missing("write16"),
  };
}

/**
 * What a vendor implements. Every method is optional: callers get `ENOSYS` for a missing one.
 *
 * A range has been validated before it arrives. Act on every line that it touches inside your windows, and
 * return `ERANGE` if it touches none.
 */
export interface CacheDriver {
  /** The hardware has no exact range command, so a range operation also acts on other lines. */
  readonly widensRanges?: boolean;
  /** Runs once, after the board's start-up code. */
  init?(): void;
  /** Must not expose a line from before the cache was off. */
  enable?(): DriverResult;
  /** Must not lose a dirty line. */
  disable?(): DriverResult;
  flushAll?(): DriverResult;
  invalidateAll?(): DriverResult;
  flushAndInvalidateAll?(): DriverResult;
  flushRange?(address: number, size: number): DriverResult;
  invalidateRange?(address: number, size: number): DriverResult;
  flushAndInvalidateRange?(address: number, size: number): DriverResult;
  getInfo?(): CacheInfo;
}

/** The operation that a pair of command bits selects, if either is set. */
export function maintenanceOf(flush: number, invalidate: number): MaintenanceOperation | undefined {
  if (flush) return invalidate ? "flush-and-invalidate" : "flush";
  return invalidate ? "invalidate" : undefined;
}
