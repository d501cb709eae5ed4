import { ConfigurationError } from "../support/errors.js";
import { formatSize } from "../support/format.js";
import { isPowerOfTwo } from "../support/ranges.js";

/** How a cache is divided. */
export interface CacheGeometry {
  readonly lineSize: number;
  readonly ways: number;
  readonly sets: number;
}

const LARGEST_LINE = 4096;
/** Ways are selected by 32-bit masks. */
const MAX_WAYS = 32;
const LARGEST_CACHE = 64 * 2 ** 20;

/** Why no cache can have this shape, if none can. */
export function geometryProblem({ lineSize, ways, sets }: CacheGeometry): string | undefined {
  if (!isPowerOfTwo(lineSize) || lineSize < 4)
    return `the line size must be a power of two from 4, not ${lineSize}`;
  if (!Number.isInteger(ways) || ways < 1) return `the number of ways must be 1 or more, not ${ways}`;
  if (!Number.isInteger(sets) || sets < 1) return `the number of sets must be 1 or more, not ${sets}`;
  if (lineSize > LARGEST_LINE)
    return `a line of ${lineSize} bytes is past the line size limit of ${LARGEST_LINE}`;
  if (ways > MAX_WAYS) return `${ways} ways is past the way limit of ${MAX_WAYS}`;
  const size = lineSize * ways * sets;
  if (size <= LARGEST_CACHE) return undefined;
  return `${formatSize(size)} is past the cache size limit of ${formatSize(LARGEST_CACHE)}`;
}

export function validateGeometry(cache: string, geometry: CacheGeometry): void {
  const problem = geometryProblem(geometry);
  if (problem !== undefined) throw new ConfigurationError(`cache "${cache}": ${problem}`);
}
