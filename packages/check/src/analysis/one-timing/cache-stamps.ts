import type { CachedLine, CacheEngine } from "@cache-device/core/model";
import type { FilledLine, Visit } from "./stale-read.js";

/** What is known of one cache's lines beyond their bytes. */
export class CacheStamps {
  /** Per byte of the cache's data, the write that it comes from. */
  readonly stamps: Uint32Array;
  /** Per slot, the physical address that its line was filled from. */
  readonly origins: Float64Array;
  readonly filled: (Visit | undefined)[];
  readonly dirtied: (Visit | undefined)[];
  readonly sources: (FilledLine | undefined)[];
  readonly lineSize: number;

  constructor(readonly cache: CacheEngine) {
    const slots = cache.sets * cache.ways;
    this.lineSize = cache.lineSize;
    this.stamps = new Uint32Array(cache.data.length);
    this.origins = new Float64Array(slots);
    this.filled = new Array<Visit | undefined>(slots).fill(undefined);
    this.dirtied = this.filled.slice();
    this.sources = new Array<FilledLine | undefined>(slots).fill(undefined);
  }

  slotOf(position: number): number {
    return Math.floor(position / this.lineSize);
  }

  physicalAt(position: number): number {
    return this.origins[this.slotOf(position)]! + (position % this.lineSize);
  }

  /** The dirty line that has a given write of a physical byte, if there is one. */
  dirtyLineWith(physical: number, stamp: number): CachedLine | undefined {
    const within = physical % this.lineSize;
    const {
      cache: { ways },
      origins,
    } = this;
    const origin = physical - within;
    for (let slot = origins.indexOf(origin); slot !== -1; slot = origins.indexOf(origin, slot + 1)) {
      if (this.stamps[slot * this.lineSize + within] !== stamp) continue;
      const line = this.cache.lineIn(Math.floor(slot / ways), slot % ways);
      if (line?.dirty) return line;
    }
    return undefined;
  }
}
