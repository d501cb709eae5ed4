import type { DeviceDescription } from "@cache-device/core";
import { cacheOf, KiB, type CacheGeometry } from "@cache-device/core/model";
import { geometriesOf, geometryOf, sizeOf } from "../cache/shape.js";
import { DCACHE, ICACHE, type ExtmemLayout } from "./registers.js";

export const MIN_LINE_SIZE = 16;

/** The data or the instruction cache: its registers, and the shapes that they can select. */
export interface Side {
  readonly layout: ExtmemLayout;
  readonly smallestSize: number;
  readonly offered: readonly CacheGeometry[];
  /** ESP-IDF's default. */
  readonly usual: CacheGeometry;
}

export const DATA_SIDE: Side = {
  layout: DCACHE,
  smallestSize: 32 * KiB,
  offered: [...geometriesOf([32 * KiB], [16, 32, 64], [4]), ...geometriesOf([64 * KiB], [32, 64], [4])],
  usual: geometryOf({ size: 32 * KiB, lineSize: 32, ways: 4 }),
};

export const INSTRUCTION_SIDE: Side = {
  layout: ICACHE,
  smallestSize: 16 * KiB,
  offered: [...geometriesOf([16 * KiB], [16, 32], [4, 8]), ...geometriesOf([32 * KiB], [32], [4, 8])],
  usual: geometryOf({ size: 16 * KiB, lineSize: 32, ways: 8 }),
};

export function sideOf(device: DeviceDescription): Side {
  return cacheOf(device).type === "instruction" ? INSTRUCTION_SIDE : DATA_SIDE;
}

/** The shape that a value of the control register selects. */
export function decodeGeometry({ layout: { control }, smallestSize }: Side, value: number): CacheGeometry {
  return geometryOf({
    size: smallestSize << control.SIZE_MODE.get(value),
    lineSize: MIN_LINE_SIZE << control.BLOCKSIZE_MODE.get(value),
    ways: control.WAY_MODE?.get(value) ? 8 : 4,
  });
}

/** The value of the control register that selects a shape, with the cache off. */
export function encodeGeometry({ layout: { control }, smallestSize }: Side, geometry: CacheGeometry): number {
  const size = control.SIZE_MODE.set(0, sizeOf(geometry) > smallestSize);
  const line = control.BLOCKSIZE_MODE.set(size, Math.log2(geometry.lineSize / MIN_LINE_SIZE));
  return control.WAY_MODE?.set(line, geometry.ways === 8) ?? line;
}
