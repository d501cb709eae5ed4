import type { AddressRange } from "@cache-device/core";
import {
  alignDown,
  BATCH_SIZE,
  type CacheEngine,
  type Hop,
  type LineScope,
  type MemoryRoute,
} from "@cache-device/core/model";

/** The bits for the bytes of a block that lie in a range. */
function maskWithin(block: number, { base, size }: AddressRange): number {
  const [first, end] = [Math.max(base - block, 0), Math.min(base + size - block, BATCH_SIZE)];
  return 2 ** end - 2 ** first;
}

function* blocksOf({ base, size }: AddressRange): Generator<number> {
  for (let block = alignDown(base, BATCH_SIZE); block < base + size; block += BATCH_SIZE) yield block;
}

/** The bytes that a CPU has written to a write-back cache, and that software has not maintained since. */
export class UnflushedWrites {
  /** For each cache, a mask of such bytes by the tag address of their block. */
  private readonly masks = new Map<CacheEngine, Map<number, number>>();

  addRange(route: MemoryRoute, range: AddressRange): void {
    for (const block of blocksOf(range)) this.add(route, block, maskWithin(block, range));
  }

  /** An eviction can move a dirty line down a level, so a write counts for every write-back cache on its route. */
  add({ hops }: MemoryRoute, block: number, mask: number): void {
    for (const { cache, tagOffset, policy } of hops) {
      if (!policy.writeBack) continue;
      let masks = this.masks.get(cache);
      if (!masks) this.masks.set(cache, (masks = new Map<number, number>()));
      masks.set(block + tagOffset, (masks.get(block + tagOffset) ?? 0) | mask);
    }
  }

  /** An operation by set and way is taken for part of one on the whole cache. */
  forget(cache: CacheEngine, scope: LineScope): void {
    const masks = this.masks.get(cache);
    if (!masks || masks.size === 0) return;
    if (scope.by !== "address") return masks.clear();
    const base = alignDown(scope.address, cache.lineSize);
    const size = alignDown(scope.address + scope.size - 1, cache.lineSize) + cache.lineSize - base;
    const blocks = size / BATCH_SIZE > masks.size ? [...masks.keys()] : blocksOf({ base, size });
    for (const block of blocks) {
      if (block + BATCH_SIZE <= base || block >= base + size) continue;
      const rest = (masks.get(block) ?? 0) & ~maskWithin(block, { base, size });
      if (rest === 0) masks.delete(block);
      else masks.set(block, rest);
    }
  }

  /** The runs of such bytes in a range that goes through one cache. */
  within({ cache, tagOffset }: Hop, range: AddressRange): AddressRange[] {
    const masks = this.masks.get(cache);
    const runs: { base: number; size: number }[] = [];
    for (const block of masks ? blocksOf(range) : []) {
      const mask = (masks!.get(block + tagOffset) ?? 0) & maskWithin(block, range);
      for (let byte = 0; mask !== 0 && byte < BATCH_SIZE; byte++) {
        if (((mask >>> byte) & 1) === 0) continue;
        const last = runs.at(-1);
        if (last && last.base + last.size === block + byte) last.size++;
        else runs.push({ base: block + byte, size: 1 });
      }
    }
    return runs;
  }
}
