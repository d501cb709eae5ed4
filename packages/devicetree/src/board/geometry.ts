import type { CacheBinding, DevicetreeNode } from "@cache-device/core";
import { geometryProblem, type CacheGeometry } from "@cache-device/core/model";

/** A node states a cache's shape in properties with one prefix: `d-`, `i-` or none. */
export interface GeometrySource {
  readonly node: DevicetreeNode;
  readonly prefix: string;
  /** The shape to use for whatever the node leaves out. */
  readonly known?: Partial<CacheGeometry> & { readonly size?: number };
  readonly binding?: CacheBinding | undefined;
}

/** The number of ways to assume when a node gives none. Only hit rates depend on it. */
const ASSUMED_WAYS = 4;

/** Works out a cache's shape from whichever of its size, line size, ways and sets are given. */
export function geometryOf(
  { node, prefix, known = {}, binding }: GeometrySource,
  notices: string[],
): CacheGeometry {
  const nameOf = (property: string): string => `${prefix}cache-${property}`;
  // In the cacheinfo properties, 0 means unknown.
  const read = (property: string): number | undefined =>
    [node.number(nameOf(property))].find((value) => value !== 0);
  const stated = { size: read("size"), ways: read("ways"), sets: read("sets") };

  const implied = stated.size && stated.ways && stated.sets && stated.size / stated.ways / stated.sets;
  const lineSize = read("line-size") ?? read("block-size") ?? implied ?? known.lineSize;
  if (lineSize === undefined) throw node.error("is required", nameOf("line-size"));

  let { ways, sets } = stated;
  const knownSize =
    known.size ?? (known.lineSize && known.ways && known.sets && known.lineSize * known.ways * known.sets);
  if (!stated.size || !sets) ways ??= known.ways;
  const size = stated.size ?? (ways && sets ? lineSize * ways * sets : knownSize);
  if (size === undefined) throw node.error("is required", nameOf("size"));
  if (ways === undefined && sets === undefined) {
    ways = size % (ASSUMED_WAYS * lineSize) === 0 ? ASSUMED_WAYS : 1;
    notices.push(`${node.path} has no "${nameOf("sets")}", so that cache is assumed to have ${ways} way(s).`);
  }
  ways ??= size / lineSize / sets!;
  sets ??= size / lineSize / ways;

  const factors = `${lineSize}-byte lines ("${nameOf("line-size")}")`;
  if (!Number.isInteger(ways) || !Number.isInteger(sets)) {
    const divisor = stated.sets ? `${sets} sets ("${nameOf("sets")}")` : `${ways} ways`;
    throw node.error(`is ${size}, which does not divide into ${divisor} of ${factors}`, nameOf("size"));
  }
  if (lineSize * ways * sets !== size) {
    throw node.error(
      `is ${size}, but ${sets} sets ("${nameOf("sets")}") of ${ways} ways ("${nameOf("ways")}") of ${factors} ` +
        `make ${lineSize * ways * sets}`,
      nameOf("size"),
    );
  }

  const refuse = (
    property: string,
    what: string,
    value: number,
    allowed: readonly number[] | undefined,
  ): void => {
    if (allowed?.includes(value) !== false) return;
    throw node.error(
      `gives ${value} ${what}, but ${binding?.compatible} has ${allowed.join(" or ")}`,
      nameOf(property),
    );
  };
  const waysProperty = stated.ways ? "ways" : "sets";
  refuse("line-size", "bytes a line", lineSize, binding?.lineSizes);
  refuse(waysProperty, "ways", ways, binding?.ways);
  refuse("size", "bytes", size, binding?.sizes);
  const problem = geometryProblem({ lineSize, ways, sets });
  if (problem === undefined) return { lineSize, ways, sets };
  const culprit = problem.includes("line") ? "line-size" : problem.includes("way") ? waysProperty : "size";
  throw node.error(`cannot be modelled: ${problem}`, nameOf(culprit));
}
