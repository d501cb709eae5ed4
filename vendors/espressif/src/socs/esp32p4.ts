import type {
  CacheDescription,
  DeviceDescription,
  MasterDescription,
  MemoryDescription,
  SocDescription,
} from "@cache-device/core";
import { hex, KiB, MiB } from "@cache-device/core/model";
import { chooseOrThrow, type EspCacheShape } from "../cache/shape.js";
import { espressifDevices } from "../devices.js";
import { describeMmu } from "../mmu/provider.js";
import { MMU_FORMATS, P4_FLASH, P4_L2MEM, P4_PSRAM, P4_UNCACHED_OFFSET } from "../mmu/registers.js";
import { L2_AT_RESET, L2_GEOMETRIES, type Esp32p4CacheConfig } from "../p4-cache/config.js";
import { esp32p4Cache, esp32p4CacheController } from "../p4-cache/provider.js";
import { CACHE_BLOCK } from "../p4-cache/registers.js";
import { describeExternalMemory, type ExternalMemorySizes } from "./external-memory.js";

/** What differs between boards with an ESP32-P4. */
export interface Esp32p4Options extends ExternalMemorySizes {
  /** 128 KiB with 64-byte lines by default. */
  readonly l2?: EspCacheShape;
}

const WRITE_BACK = ["write-back", "read-allocate", "write-allocate"] as const;
const DCACHE: CacheDescription = {
  type: "data",
  level: 1,
  lineSize: 64,
  ways: 2,
  sets: 512,
  attributes: WRITE_BACK,
};
const ICACHE: CacheDescription = {
  type: "instruction",
  level: 1,
  lineSize: 64,
  ways: 4,
  sets: 64,
  attributes: ["read-allocate"],
};
const MMUS = ["flash_mmu", "psram_mmu"];
const UNCACHED_RAM: readonly MemoryDescription[] = [
  { name: "scratchpad", kind: "ram", base: 0x3010_0000, size: 8 * KiB },
  { name: "lp_sram", kind: "ram", base: 0x5010_8000, size: 32 * KiB },
];

/** DMA reaches flash, PSRAM and L2 memory, and only at their cached addresses. */
const DMA: MasterDescription = {
  name: "dma",
  kind: "dma",
  path: MMUS,
  unreachable: [
    ...UNCACHED_RAM.map(({ name, base, size }) => ({
      base,
      size,
      reason: `it has no path to ${name}`,
      fix: "Put the buffer in sram or psram, and flush or invalidate it around each transfer.",
    })),
    ...[P4_FLASH, P4_PSRAM, P4_L2MEM].map(({ base, size }) => ({
      base: base + P4_UNCACHED_OFFSET,
      size,
      reason: "only the CPUs have the uncached alias",
      fix: `Give DMA the address that is ${hex(P4_UNCACHED_OFFSET)} lower. It goes round the caches there too.`,
    })),
  ],
};

function describeCache(
  name: string,
  instance: Esp32p4CacheConfig["instance"],
  cache: CacheDescription,
): DeviceDescription<Esp32p4CacheConfig> {
  const windows = [P4_FLASH, P4_PSRAM, ...(cache.level === 1 ? [P4_L2MEM] : [])];
  return {
    name,
    compatible: esp32p4Cache.compatible,
    base: CACHE_BLOCK.base,
    cache,
    windows,
    config: { instance },
  };
}

function describeCore(name: string): MasterDescription {
  const icache = `${name}.icache`;
  const sysCaches = { data: ["dcache", "l2"], instruction: [icache] };
  return { name, kind: "cpu", path: ["dcache", icache, "l2", ...MMUS], sysCaches };
}

/** The ESP32-P4, with flash at 0x40000000, PSRAM at 0x48000000, and uncached aliases 0x40000000 higher. */
export function esp32p4({ flashSize, psramSize, l2: shape }: Esp32p4Options): SocDescription {
  const l2 = chooseOrThrow("the ESP32-P4's l2", L2_GEOMETRIES, L2_AT_RESET, shape);
  const cached: MemoryDescription[] = [
    { name: "sram", labels: ["sramhp", "l2mem"], kind: "ram", ...P4_L2MEM },
    describeExternalMemory("flash", flashSize, P4_FLASH, MMU_FORMATS["esp32p4-flash"]),
    ...(psramSize
      ? [describeExternalMemory("psram", psramSize, P4_PSRAM, MMU_FORMATS["esp32p4-psram"])]
      : []),
  ];
  return {
    plugins: [espressifDevices],
    memories: [
      ...cached.map((memory) => ({ ...memory, aliases: [memory.base + P4_UNCACHED_OFFSET] })),
      ...UNCACHED_RAM,
    ],
    peripheralSpace: [
      { base: 0x3ff0_0000, size: MiB },
      { base: 0x5000_0000, size: 2 * MiB },
    ],
    devices: [
      { name: "cache_controller", compatible: esp32p4CacheController.compatible, base: CACHE_BLOCK.base },
      describeMmu("flash_mmu", 0x5008_c000, "esp32p4-flash"),
      describeMmu("psram_mmu", 0x5008_e000, "esp32p4-psram"),
      describeCache("dcache", "dcache", DCACHE),
      describeCache("cpu0.icache", "icache0", ICACHE),
      describeCache("cpu1.icache", "icache1", ICACHE),
      describeCache("l2", "l2", { type: "unified", level: 2, ...l2, attributes: WRITE_BACK }),
    ],
    masters: [describeCore("cpu0"), describeCore("cpu1"), DMA, { name: "flash", kind: "flash", path: MMUS }],
  };
}
