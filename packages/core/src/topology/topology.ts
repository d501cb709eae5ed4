import type { Board } from "../board/plugin.js";
import { cacheInfoOf, type CacheInfo } from "../contract/cache-info.js";
import type { MasterDescription, MemoryDescription, RegionDescription } from "../contract/description.js";
import type { BusMaster } from "../simulator/bus-master.js";
import type { AddressRange } from "../support/ranges.js";

/** A cache, and who goes through it. */
export interface TopologyCache extends CacheInfo {
  /** As scenarios name it. */
  readonly name: string;
  /** That of its provider. */
  readonly compatible: string;
  /** The address of its registers, unless instructions maintain it. */
  readonly base: number | undefined;
  /** The addresses that it covers. All memory if absent. */
  readonly windows: readonly AddressRange[] | undefined;
  /** The names of those that can meet it. */
  readonly masters: readonly string[];
}

/** How one cache treats the accesses on one path. */
export interface PathStop {
  /** The cache's name. */
  readonly cache: string;
  /** It keeps a write, and does not pass it down at once. */
  readonly writeBack: boolean;
  /** A read that misses fills a line. */
  readonly readAllocate: boolean;
  /** A write that misses fills a line. */
  readonly writeAllocate: boolean;
}

/** Addresses that all lead through the same caches to consecutive bytes of one memory. */
export interface MemoryPath extends AddressRange {
  /** The memory's name. */
  readonly memory: string;
  /** Where in the memory `base` leads. */
  readonly offset: number;
  /** Inner first. */
  readonly through: readonly PathStop[];
}

/** A master, and its way to every byte that it can reach. */
export interface TopologyMaster {
  /** As scenarios name it. */
  readonly name: string;
  /** A CPU, a DMA engine or the flash controller. */
  readonly kind: MasterDescription["kind"];
  /** It may read any address that is cacheable for it, unasked. */
  readonly speculates: boolean;
  /** Every cache that it can meet, inner first. */
  readonly caches: readonly string[];
  /** The memories that it reaches only by assumption, if there are any. */
  readonly assumedReach?: readonly string[];
  /** For reads and writes, in address order. */
  readonly data: readonly MemoryPath[];
  /** For instruction fetches, which only a CPU makes. */
  readonly fetch: readonly MemoryPath[];
}

/** A board's memories, caches and paths, as plain data. */
export interface Topology {
  /** The board's name, or the path of its devicetree. */
  readonly board: string;
  /** The product, for people. */
  readonly title: string | undefined;
  /** The width of an address. */
  readonly addressBits: number;
  /** The memory or region where a linker puts data. */
  readonly mainRam: string | undefined;
  /** In address order. */
  readonly memories: readonly MemoryDescription[];
  /** Named parts of memories, in address order. */
  readonly regions: readonly RegionDescription[];
  /** Inner levels first. */
  readonly caches: readonly TopologyCache[];
  /** In the board's order. */
  readonly masters: readonly TopologyMaster[];
}

function continues(path: MemoryPath, next: MemoryPath): boolean {
  const adjoins = path.base + path.size === next.base && path.offset + path.size === next.offset;
  return (
    adjoins && path.memory === next.memory && JSON.stringify(path.through) === JSON.stringify(next.through)
  );
}

function pathsOf(master: BusMaster, fetch: boolean): MemoryPath[] {
  const paths: MemoryPath[] = [];
  for (const { start, end, memory, physicalOffset, hops } of master.memoryRoutes(fetch)) {
    const path: MemoryPath = {
      memory: memory.description.name,
      base: start,
      size: end - start,
      offset: start + physicalOffset - memory.physicalBase,
      through: hops.map(({ cache, policy: { writeBack, readAllocate, writeAllocate } }) => ({
        cache: cache.name,
        writeBack,
        readAllocate,
        writeAllocate,
      })),
    };
    const last = paths.at(-1);
    if (last && continues(last, path)) paths[paths.length - 1] = { ...last, size: last.size + path.size };
    else paths.push(path);
  }
  return paths;
}

const byAddress = (a: AddressRange, b: AddressRange): number => a.base - b.base;

/** A board as it is now. The paths come from its models, so they show what its registers say at this moment. */
export function topologyOf({ description, hardware, mainRam }: Board): Topology {
  const masters = [...hardware.masters.values()].map((master): TopologyMaster => {
    const { name, kind, path, speculates = false, assumedReach } = master.description;
    const caches = path.filter((device) =>
      description.devices.some((other) => other.name === device && other.cache),
    );
    const assumed = description.memories.filter((memory) => assumedReach?.includes(memory.name));
    return {
      name,
      kind,
      speculates,
      caches,
      ...(assumed.length > 0 && { assumedReach: assumed.map((memory) => memory.name) }),
      data: pathsOf(master, false),
      fetch: kind === "cpu" ? pathsOf(master, true) : [],
    };
  });
  const caches = description.devices.flatMap(
    ({ name, compatible, base, cache, windows }): TopologyCache[] => {
      if (!cache) return [];
      // Software can reshape some caches.
      const { lineSize, ways, sets } = hardware.caches.get(name) ?? cache;
      return [
        {
          name,
          compatible,
          base,
          ...cacheInfoOf({ ...cache, lineSize, ways, sets }),
          windows: windows?.map((window) => ({ base: window.base, size: window.size })),
          masters: masters.filter((master) => master.caches.includes(name)).map((master) => master.name),
        },
      ];
    },
  );
  return {
    board: description.name,
    title: description.title,
    addressBits: description.addressBits ?? 32,
    mainRam,
    memories: description.memories.toSorted(byAddress),
    regions: description.regions?.toSorted(byAddress) ?? [],
    caches: caches.sort((a, b) => a.level - b.level),
    masters,
  };
}
