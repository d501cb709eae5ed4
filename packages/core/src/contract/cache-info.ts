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
}

/** A cache as a board describes it. Its size follows from the rest. */
export type CacheDescription = Omit<CacheInfo, "size">;

/** The info of a described cache. */
export function cacheInfoOf({ type, level, lineSize, ways, sets, attributes }: CacheDescription): CacheInfo {
  return { type, level, lineSize, ways, sets, size: lineSize * ways * sets, attributes: [...attributes] };
}
