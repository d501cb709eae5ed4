import { cacheOf, type BoardLayout } from "../contract/description.js";
import type { CacheDriver } from "../contract/driver.js";
import type { CacheDevice } from "../drivers/cache-device.js";
import type { CacheGroup, SysCache } from "../drivers/cache-group.js";
import type { DmaCoherence } from "../drivers/dma-coherence.js";
import type { BusMaster } from "../simulator/bus-master.js";
import type { CacheStatistics } from "../simulator/cache-lines.js";
import type { Hardware } from "../simulator/hardware.js";
import { expectInstance, lookUp, type Class } from "../support/look-up.js";
import type { AddressRange } from "../support/ranges.js";
import type { AllocationOptions, Allocator, MemoryBuffer } from "./allocator.js";
import type { Resolve } from "./override.js";
import { tokens } from "./tokens.js";

/** The names of a board's caches, inner levels first. */
export function cacheNamesOf({ devices }: BoardLayout): string[] {
  const caches = devices.filter(({ cache }) => cache);
  return caches.sort((a, b) => cacheOf(a).level - cacheOf(b).level).map(({ name }) => name);
}

/** A CPU's own caches, as Zephyr's sys cache API has them. */
export interface SysCaches {
  readonly data: SysCache;
  readonly instruction: SysCache;
}

/** The parts in a board's container, under the names that programs use. */
export class BoardParts {
  readonly name: string;
  readonly hardware: Hardware;
  /** The first CPU. */
  readonly cpu: BusMaster;
  /** Every cache, inner levels first. */
  readonly caches: readonly CacheDevice[];
  /** The caches that belong to no CPU, called as one and selected by address. */
  readonly deviceCaches: CacheGroup;
  /** The first CPU's own caches. */
  readonly sysCache: SysCaches;
  /** The maintenance for transfers between the first CPU and `dma`. */
  readonly dmaCoherence: DmaCoherence;
  private readonly cachesByName = new Map<string, CacheDevice>();
  private readonly mastersByName: Map<string, BusMaster>;
  private readonly allocator: Allocator;
  private readonly layout: BoardLayout;

  /** @internal */
  constructor(
    /** Gives any part from the board's container. */
    readonly resolve: Resolve,
  ) {
    this.layout = resolve(tokens.layout);
    this.name = this.layout.name;
    this.hardware = resolve(tokens.hardware);
    this.allocator = resolve(tokens.allocator);
    const { masters } = this.hardware;
    this.cpu = [...masters.values()].find((master) => master.description.kind === "cpu")!;
    this.mastersByName = new Map([["cpu", this.cpu], ...masters]);
    this.caches = cacheNamesOf(this.layout).map((name) => resolve(tokens.cache(name)));
    this.nameCaches();
    this.deviceCaches = resolve(tokens.deviceCaches);
    this.sysCache = this.sysCacheOf(this.cpu.name);
    this.dmaCoherence = this.dmaCoherenceOf(this.cpu.name);
  }

  /** The master named `dma`. */
  get dma(): BusMaster {
    return this.master("dma");
  }

  /** The flash controller's programming path, which changes the array behind every cache. */
  get flash(): BusMaster {
    return this.master("flash");
  }

  /** Every buffer allocated or reserved so far. */
  get buffers(): readonly MemoryBuffer[] {
    return this.allocator.buffers;
  }

  /** The name of the memory where a linker puts data unless told otherwise. */
  get mainRam(): string | undefined {
    return this.layout.mainRam ?? this.layout.memories.find(({ kind }) => kind === "ram")?.name;
  }

  /** A master by name. `cpu` is the first CPU. */
  master(name: string): BusMaster {
    return lookUp("master", name, this.mastersByName);
  }

  /** A cache by name. A bare `dcache` or `icache` is the first CPU's. */
  cache(name: string): CacheDevice {
    return lookUp("cache", name, this.cachesByName);
  }

  /** A cache's driver, for what only its vendor offers: `board.driver("cache64_0", Cache64Driver)`. */
  driver<Driver extends CacheDriver>(name: string, type: Class<Driver>): Driver {
    return expectInstance(`driver of "${name}"`, this.resolve(tokens.driver(this.cache(name).name)), type);
  }

  /** Any CPU's own caches. */
  sysCacheOf(cpu: string): SysCaches {
    const { name } = this.master(cpu);
    return {
      data: this.resolve(tokens.sysCache(name, "data")),
      instruction: this.resolve(tokens.sysCache(name, "instruction")),
    };
  }

  /** The maintenance for transfers between any CPU and any DMA master. */
  dmaCoherenceOf(cpu: string, dma?: string): DmaCoherence {
    const device = dma === undefined ? undefined : this.master(dma).name;
    return this.resolve(tokens.dmaCoherence(this.master(cpu).name, device));
  }

  /** Where a memory or region lies, by its name or a label. */
  memory(name: string): AddressRange {
    return this.allocator.area(name);
  }

  /** Sets `size` bytes aside in a memory or region, right after its last buffer, as a linker would. */
  allocate(memory: string, size: number, options: AllocationOptions = {}): MemoryBuffer {
    return this.allocator.allocate(memory, size, options);
  }

  /** Sets bytes aside at a fixed address. */
  reserve(buffer: MemoryBuffer): MemoryBuffer {
    return this.allocator.reserve(buffer);
  }

  /** Forgets a buffer, so that its name is no longer given to its bytes. `allocate` does not use them again. */
  release(buffer: MemoryBuffer): void {
    this.allocator.release(buffer);
  }

  /** A copy of every cache's counters, by the cache's name. */
  statistics(): Record<string, CacheStatistics> {
    const modelled = this.caches.flatMap(({ name }) => this.hardware.caches.get(name) ?? []);
    return Object.fromEntries(modelled.map(({ name, statistics }) => [name, { ...statistics }]));
  }

  /** Each cache under its name, and a CPU's cache both with and without the CPU's name. */
  private nameCaches(): void {
    for (const cache of this.caches) this.cachesByName.set(cache.name, cache);
    for (const { name: cpu, kind, path } of this.layout.masters) {
      for (const cache of this.caches.filter(({ name }) => kind === "cpu" && path.includes(name))) {
        const side = /(?:^|\.)([di]cache)$/.exec(cache.name)?.[1];
        const names = side === undefined ? [] : [`${cpu}.${side}`, ...(cpu === this.cpu.name ? [side] : [])];
        for (const name of names) if (!this.cachesByName.has(name)) this.cachesByName.set(name, cache);
      }
    }
  }
}
