import { ConfigurationError } from "@cache-device/core";
import { formatSize, type CacheGeometry } from "@cache-device/core/model";

/** A choice of size, line size and ways for a configurable cache. A setting that is left out stays as it is. */
export interface EspCacheShape {
  /** In bytes. */
  readonly size?: number;
  /** In bytes. */
  readonly lineSize?: number;
  /** Only the ESP32-S3's `icache` has a choice: 4 or 8. */
  readonly ways?: number;
}

export function geometryOf({ size, lineSize, ways }: Required<EspCacheShape>): CacheGeometry {
  return { lineSize, ways, sets: size / ways / lineSize };
}

export function sizeOf({ lineSize, ways, sets }: CacheGeometry): number {
  return lineSize * ways * sets;
}

/** Each combination of the given values. */
export function geometriesOf(sizes: number[], lineSizes: number[], ways: number[]): CacheGeometry[] {
  return sizes.flatMap((size) =>
    lineSizes.flatMap((lineSize) => ways.map((count) => geometryOf({ size, lineSize, ways: count }))),
  );
}

/** `current` changed as `shape` asks, if that is among the `offered` geometries. */
export function choose(
  offered: readonly CacheGeometry[],
  current: CacheGeometry,
  { size = sizeOf(current), lineSize = current.lineSize, ways = current.ways }: EspCacheShape,
): CacheGeometry | undefined {
  return offered.find(
    (other) => sizeOf(other) === size && other.lineSize === lineSize && other.ways === ways,
  );
}

/** Lists shapes for a message, each as size/line size/ways. */
export function listShapes(shapes: readonly CacheGeometry[]): string {
  return shapes.map((shape) => `${formatSize(sizeOf(shape))}/${shape.lineSize}/${shape.ways}`).join(", ");
}

/** As `choose`, for a description: a shape that the chip lacks is an error that lists those it has. */
export function chooseOrThrow(
  cache: string,
  offered: readonly CacheGeometry[],
  usual: CacheGeometry,
  shape: EspCacheShape = {},
): CacheGeometry {
  const chosen = choose(offered, usual, shape);
  if (chosen) return chosen;

  throw new ConfigurationError(
    `${cache} cannot have the shape ${JSON.stringify(shape)}. As size/line size/ways, it offers ${listShapes(offered)}.`,
  );
}
