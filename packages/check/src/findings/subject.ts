import { hex, type CacheEngine, type Hop } from "@cache-device/core/model";
import type { Act } from "../analysis/one-timing/stale-read.js";
import { addressIn, type BufferIndex } from "./buffer-index.js";
import type { CachedByte } from "./call-names.js";

/** The first stale byte of a read. Each master may have another address for it, and each address another name. */
export class Subject {
  constructor(
    private readonly physical: number,
    private readonly buffers: BufferIndex,
  ) {}

  /** The byte under the alias that an access used. */
  byteOf({ physicalOffset }: Act): CachedByte {
    return { physical: this.physical, address: this.physical - physicalOffset };
  }

  /** What the program calls the bytes that an access touched. */
  nameIn(act: Act): string {
    const { address } = this.byteOf(act);
    return this.buffers.nameAt(this.physical, address) ?? `the data at ${hex(address)}`;
  }

  /** The same, for maintenance, which acts only on the alias that the cache has seen. */
  nameToMaintain(act: Act): string {
    const { address } = this.byteOf(act);
    const buffer = this.buffers.at(this.physical, address);
    if (buffer?.name === undefined || addressIn(buffer, this.physical) === address) return this.nameIn(act);
    return `${buffer.name}, by its cached address ${hex(buffer.base - act.physicalOffset)},`;
  }

  /** The caches by which an access would reach the byte now, inner first. */
  hopsOf(act: Act | undefined): readonly Hop[] {
    const route = act?.master.routeAt(this.byteOf(act).address, act.kind === "fetch");
    return route?.target === "memory" && route.physicalOffset === act!.physicalOffset ? route.hops : [];
  }

  /** Whether an access would still go through a cache. If not, that has been switched off or no longer covers it. */
  stillPasses(act: Act | undefined, cache: CacheEngine): boolean {
    return this.hopsOf(act).some((hop) => hop.cache === cache);
  }
}
