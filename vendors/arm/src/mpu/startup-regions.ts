import type { AddressRange, BoardDescription } from "@cache-device/core";
import { intersect } from "@cache-device/core/model";
import { DEFAULT_MAP, type Caching } from "./attributes.js";

/** Settings of an MPU. */
export interface MpuConfig {
  /** Tightly coupled memory, which no region can make cacheable. */
  readonly tcm?: readonly AddressRange[];
  /** How many regions it has; 16 by default. */
  readonly regions?: number;
  /**
   * How start-up leaves it. By default it programs regions. With `off`, no cache follows the MPU. With `background`, the
   * same caching lies beneath all regions, so that those of a program can neither overlap it nor run out of numbers.
   */
  readonly startup?: "off" | "background";
}

export const regionCountOf = (config: MpuConfig | undefined): number => config?.regions ?? 16;

/** A region is a multiple of this many bytes. */
export const GRANULE = 32;

export interface StartupRegion extends AddressRange {
  readonly caching: Caching;
}

/** What Zephyr sets: RAM write-back, flash write-through. A memory that the default map gets right needs no region. */
export function assumedRegions(board: BoardDescription, config: MpuConfig | undefined): StartupRegion[] {
  return board.memories
    .flatMap((memory) => [memory.base, ...(memory.aliases ?? [])].map((base) => ({ ...memory, base })))
    .filter((memory) => !config?.tcm?.some((range) => intersect(range, memory)))
    .map(
      ({ base, size, kind }) =>
        ({ base, size, caching: kind === "ram" ? "write-back" : "write-through" }) as const,
    )
    .filter(
      (memory) =>
        DEFAULT_MAP.find((range) => intersect(range, memory))?.attributes.caching !== memory.caching,
    );
}

/** The regions that the board's description asks for. They take precedence over the assumed ones. */
export function describedRegions(board: BoardDescription): StartupRegion[] {
  return (
    board.regions?.flatMap(({ base, size, caching }) => (caching ? [{ base, size, caching }] : [])) ?? []
  );
}
