import type {
  MasterDescription,
  MemoryDescription,
  SocDescription,
  UnreachableRange,
} from "@cache-device/core";
import { hex, KiB, MiB } from "@cache-device/core/model";
import { chooseOrThrow, sizeOf, type EspCacheShape } from "../cache/shape.js";
import { espressifDevices } from "../devices.js";
import { DATA_SIDE, INSTRUCTION_SIDE } from "../extmem/geometry.js";
import { esp32s3Cache, extmem } from "../extmem/provider.js";
import { EXTMEM } from "../extmem/registers.js";
import { describeMmu } from "../mmu/provider.js";
import { MMU_FORMATS, S3_DATA_BUS, S3_INSTRUCTION_BUS } from "../mmu/registers.js";
import { describeExternalMemory, type ExternalMemorySizes } from "./external-memory.js";

/** What differs between boards with an ESP32-S3. */
export interface Esp32s3Options extends ExternalMemorySizes {
  /** 32 KiB with 32-byte lines and 4 ways by default. */
  readonly dcache?: EspCacheShape;
  /** 16 KiB with 32-byte lines and 8 ways by default. */
  readonly icache?: EspCacheShape;
}

/** Flash and PSRAM share one window. Where there is PSRAM, flash gets this much of it. */
const FLASH_ROOM = 8 * MiB;
const SRAM1 = { base: 0x3fc8_8000, size: 416 * KiB };
const SRAM1_ON_INSTRUCTION_BUS = { ...SRAM1, base: 0x4037_8000 };

/** The MMU keeps DMA out of the instruction bus's other window. */
const CLOSED_TO_DMA: UnreachableRange = {
  ...SRAM1_ON_INSTRUCTION_BUS,
  reason: "it has no path to the instruction bus",
  fix: `Give DMA the same bytes' address on the data bus, which is ${hex(SRAM1_ON_INSTRUCTION_BUS.base - SRAM1.base)} lower.`,
};

function externalMemories({ flashSize, psramSize }: ExternalMemorySizes): MemoryDescription[] {
  const { base, size } = S3_DATA_BUS;
  const flashRoom = { base, size: psramSize ? FLASH_ROOM : size };
  const psramRoom = { base: base + FLASH_ROOM, size: size - FLASH_ROOM };
  return [
    describeExternalMemory("flash", flashSize, flashRoom, MMU_FORMATS.esp32s3),
    ...(psramSize ? [describeExternalMemory("psram", psramSize, psramRoom, MMU_FORMATS.esp32s3)] : []),
  ].map((memory) => ({ ...memory, aliases: [memory.base - base + S3_INSTRUCTION_BUS.base] }));
}

/** The caches take their storage from the top of SRAM2 and from the bottom of SRAM0. */
function internalMemories(dcacheSize: number, icacheSize: number): MemoryDescription[] {
  const memories: MemoryDescription[] = [
    {
      name: "sram",
      labels: ["sram0", "sram1", "dram"],
      kind: "ram",
      ...SRAM1,
      aliases: [SRAM1_ON_INSTRUCTION_BUS.base],
    },
    { name: "sram2", kind: "ram", base: 0x3fcf_0000, size: 64 * KiB - dcacheSize },
    { name: "iram", kind: "ram", base: 0x4037_0000 + icacheSize, size: 32 * KiB - icacheSize },
    { name: "rtc_fast", kind: "ram", base: 0x600f_e000, size: 8 * KiB },
    { name: "rtc_slow", kind: "ram", base: 0x5000_0000, size: 8 * KiB },
  ];
  return memories.filter(({ size }) => size > 0);
}

/** The ESP32-S3, with flash at 0x3c000000 and 0x42000000, and PSRAM 8 MiB above each. */
export function esp32s3(options: Esp32s3Options): SocDescription {
  const dcache = chooseOrThrow("the ESP32-S3's dcache", DATA_SIDE.offered, DATA_SIDE.usual, options.dcache);
  const icache = chooseOrThrow(
    "the ESP32-S3's icache",
    INSTRUCTION_SIDE.offered,
    INSTRUCTION_SIDE.usual,
    options.icache,
  );
  const memories = [...internalMemories(sizeOf(dcache), sizeOf(icache)), ...externalMemories(options)];
  const cache = { compatible: esp32s3Cache.compatible, base: EXTMEM.base };
  const core = (name: string): MasterDescription => ({
    name,
    kind: "cpu",
    path: ["dcache", "icache", "mmu"],
    sysCaches: { data: ["dcache"], instruction: ["icache"] },
  });
  const dmaReaches = ["sram", "sram2", "psram"].filter((name) =>
    memories.some((memory) => memory.name === name),
  );
  return {
    plugins: [espressifDevices],
    memories,
    peripheralSpace: [{ base: 0x6000_0000, size: 0xf_e000 }],
    devices: [
      { name: "extmem", compatible: extmem.compatible, base: EXTMEM.base },
      describeMmu("mmu", 0x600c_5000, "esp32s3"),
      {
        ...cache,
        name: "dcache",
        cache: {
          type: "data",
          level: 1,
          ...dcache,
          attributes: ["write-back", "read-allocate", "write-allocate"],
        },
        windows: [S3_DATA_BUS],
      },
      {
        ...cache,
        name: "icache",
        cache: { type: "instruction", level: 1, ...icache, attributes: ["read-allocate"] },
        windows: [S3_INSTRUCTION_BUS],
      },
    ],
    masters: [
      core("cpu0"),
      core("cpu1"),
      { name: "dma", kind: "dma", path: ["mmu"], reaches: dmaReaches, unreachable: [CLOSED_TO_DMA] },
      { name: "flash", kind: "flash", path: ["mmu"] },
    ],
  };
}
