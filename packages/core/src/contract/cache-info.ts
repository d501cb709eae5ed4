/** What a cache holds. */
export type CacheType = "instruction" | "data" | "unified";

/** A policy that a cache is capable of, under its devicetree name. */
export type CacheAttribute = "write-through" | "write-back" | "read-allocate" | "write-allocate";

/** The shape of a cache, whether it belongs to a CPU or to a memory controller. */
export interface CacheInfo {
  readonly type: CacheType;
  /** 1 is nearest the CPU. */
  readonly level: number;
  /** In bytes. */
  readonly lineSize: number;
  readonly ways: number;
  readonly sets: number;
  /** In bytes. */
  readonly size: number;
  readonly attributes: readonly CacheAttribute[];
  /** Tells it from the board's other caches, where its description or its driver gives it a number. */
  readonly id?: number;
  /** How many lines share one tag. 1 if it is left out. */
  readonly physicalLinePartition?: number;
}

/** A cache as a board describes it. Its size follows from the rest. */
export type CacheDescription = Omit<CacheInfo, "size">;

/** The info of a described cache. */
export function cacheInfoOf(cache: CacheDescription): CacheInfo {
  const { type, level, lineSize, ways, sets, attributes, id, physicalLinePartition } = cache;
  return {
    ...{ type, level, lineSize, ways, sets, size: lineSize * ways * sets, attributes: [...attributes] },
    ...(id !== undefined && { id }),
    ...(physicalLinePartition !== undefined && { physicalLinePartition }),
  };
}
