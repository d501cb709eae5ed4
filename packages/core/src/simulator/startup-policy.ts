import type { BoardLayout } from "../contract/description.js";
import type { Probe } from "./probe.js";
import { WRITE_BACK, WRITE_THROUGH, type CachePolicy } from "./route.js";

/**
 * How start-up code has an address cached: RAM write-back, flash write-through, each described region as it asks,
 * and nothing else at all. For a cache that takes its policy from an MMU or MPU that has no model.
 */
export function startupPolicyAt(board: BoardLayout, probe: Probe): CachePolicy | undefined {
  const memory = board.memories.find(({ base, size, aliases = [] }) =>
    [base, ...aliases].some((start) => probe.inside({ base: start, size })),
  );
  const caching = board.regions?.findLast((region) => region.caching && probe.inside(region))?.caching;
  if (!memory || caching === "none") return undefined;
  const writeBack = caching === undefined ? memory.kind === "ram" : caching === "write-back";
  return writeBack ? WRITE_BACK : WRITE_THROUGH;
}
