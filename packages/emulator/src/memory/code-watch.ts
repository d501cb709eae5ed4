import {
  BATCH_SIZE,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type CacheEngine,
  type Processor,
} from "@cache-device/core/model";

/** Code and data can be neighbours in RAM, so this is about a cache line, and not a page. */
const GRANULE = BATCH_SIZE;

/** Tells a CPU when code that it has fetched must be fetched again: after a write to it, maintenance or a reroute. */
export class CodeWatch implements BoardObserver {
  /** The physical granules that have been fetched. */
  private readonly fetched = new Set<number>();
  /** Their bounds, outside which most writes lie. */
  private lowest = Infinity;
  private highest = -Infinity;
  /** The caches that fetches have gone through. */
  private readonly codeCaches = new Set<CacheEngine>();

  constructor(private readonly cpu: Pick<Processor, "refetch">) {}

  access({ kind, address, size, route }: Access): void {
    if (kind !== "fetch" && kind !== "write") return;
    const first = Math.floor((address + route.physicalOffset) / GRANULE);
    const last = Math.floor((address + route.physicalOffset + size - 1) / GRANULE);
    if (kind === "fetch")
      [this.lowest, this.highest] = [Math.min(this.lowest, first), Math.max(this.highest, last)];
    for (let granule = Math.max(first, this.lowest); granule <= Math.min(last, this.highest); granule++) {
      if (kind === "fetch") this.fetched.add(granule);
      else if (this.fetched.has(granule)) return this.refetch();
    }
    if (kind === "fetch") for (const { cache } of route.hops) this.codeCaches.add(cache);
  }

  /** A fetch ends the batch that holds its bytes, so a write to them is then seen. */
  batchable({ address, route }: AccessBatch, write: boolean): boolean {
    const granule = (address + route.physicalOffset) / GRANULE;
    return !write || granule < this.lowest || granule > this.highest || !this.fetched.has(granule);
  }

  maintenance(cache: CacheEngine): void {
    if (this.codeCaches.has(cache)) this.refetch();
  }

  rerouted(): void {
    this.refetch();
  }

  private refetch(): void {
    this.fetched.clear();
    this.codeCaches.clear();
    this.cpu.refetch();
  }
}
