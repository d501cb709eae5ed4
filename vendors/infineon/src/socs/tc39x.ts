import type {
  AddressRange,
  CacheDescription,
  DeviceDescription,
  MasterDescription,
  MemoryDescription,
  SocDescription,
} from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { infineonDevices } from "../devices.js";
import { scu } from "../scu/provider.js";
import type { TriCoreConfig } from "../tricore/config.js";
import { csfr, dataCache, programCache } from "../tricore/provider.js";
import { globalSegmentOf, rangeOfSegment, SEGMENT_SIZE } from "../tricore/segments.js";

const SCU = { name: "scu", base: 0xf003_6000 };
const LOCAL_PSPR = 0xc000_0000;
const LOCAL_DSPR = 0xd000_0000;

const CPUS = (
  [
    { core: 0, coreId: 0, dsprSize: 240 * KiB, dlmuBase: 0x9000_0000 },
    { core: 1, coreId: 1, dsprSize: 240 * KiB, dlmuBase: 0x9001_0000 },
    { core: 2, coreId: 2, dsprSize: 96 * KiB, dlmuBase: 0x9002_0000 },
    { core: 3, coreId: 3, dsprSize: 96 * KiB, dlmuBase: 0x9003_0000 },
    { core: 4, coreId: 4, dsprSize: 96 * KiB, dlmuBase: 0x9010_0000 },
    { core: 5, coreId: 6, dsprSize: 96 * KiB, dlmuBase: 0x9011_0000 },
  ] as const
).map(({ core, coreId, dsprSize, dlmuBase }): TriCoreConfig => {
  const { base } = rangeOfSegment(globalSegmentOf(coreId));
  return {
    core,
    coreId,
    csfr: `cpu${core}.csfr`,
    scu: SCU,
    dspr: { base, size: dsprSize },
    pspr: { base: base + MiB, size: 64 * KiB },
    dlmu: { base: dlmuBase, size: 64 * KiB },
  };
});

const DCACHE: CacheDescription = {
  type: "data",
  level: 1,
  lineSize: 32,
  ways: 2,
  sets: 256,
  attributes: ["write-back", "read-allocate", "write-allocate"],
};
const PCACHE: CacheDescription = { ...DCACHE, type: "instruction", sets: 512, attributes: ["read-allocate"] };

/** Segments 8 and 9, until software changes PMA0 or PMA1. */
const CACHED_AT_RESET = [{ base: 0x8000_0000, size: 2 * SEGMENT_SIZE }];

/** Segments A and B show segments 8 and 9 again, uncached. */
function withUncachedAlias(name: string, kind: "ram" | "flash", range: AddressRange): MemoryDescription {
  return { name, kind, ...range, aliases: [range.base + 2 * SEGMENT_SIZE] };
}

function memoriesOf({ core, dspr, pspr, dlmu }: TriCoreConfig): MemoryDescription[] {
  return [
    { name: `dspr${core}`, kind: "ram", ...dspr },
    { name: `pspr${core}`, kind: "ram", ...pspr },
    withUncachedAlias(`dlmu${core}`, "ram", dlmu),
  ];
}

function devicesOf(config: TriCoreConfig): DeviceDescription<TriCoreConfig>[] {
  const cpu = `cpu${config.core}`;
  const windows = CACHED_AT_RESET;
  return [
    { name: config.csfr, compatible: csfr.compatible, base: 0xf881_0000 + config.coreId * 0x2_0000, config },
    { name: `${cpu}.dcache`, compatible: dataCache.compatible, cache: DCACHE, windows, config },
    { name: `${cpu}.icache`, compatible: programCache.compatible, cache: PCACHE, windows, config },
  ];
}

function masterOf({ core, csfr, dspr, pspr }: TriCoreConfig): MasterDescription {
  const name = `cpu${core}`;
  return {
    name,
    kind: "cpu",
    path: [csfr, `${name}.dcache`, `${name}.icache`],
    sysCaches: { data: [`${name}.dcache`], instruction: [`${name}.icache`] },
    translations: [
      { base: LOCAL_PSPR, size: pspr.size, target: pspr.base },
      { base: LOCAL_DSPR, size: dspr.size, target: dspr.base },
    ],
  };
}

/** The AURIX TC39x, with all six cores. */
export const tc39x: SocDescription = {
  plugins: [infineonDevices],
  memories: [
    withUncachedAlias("lmu", "ram", { base: 0x9004_0000, size: 768 * KiB }),
    withUncachedAlias("emem", "ram", { base: 0x9900_0000, size: 4 * MiB }),
    { ...withUncachedAlias("pflash", "flash", { base: 0x8000_0000, size: 16 * MiB }), labels: ["flash"] },
    { name: "dflash", kind: "flash", base: 0xaf00_0000, size: MiB },
    ...CPUS.flatMap(memoriesOf),
  ],
  mainRam: "lmu",
  peripheralSpace: [{ base: 0xe000_0000, size: 2 * SEGMENT_SIZE }],
  devices: [{ ...SCU, compatible: scu.compatible }, ...CPUS.flatMap(devicesOf)],
  masters: [
    ...CPUS.map(masterOf),
    {
      name: "dma",
      kind: "dma",
      path: [],
      unreachable: [LOCAL_PSPR, LOCAL_DSPR].map((base) => ({
        base,
        size: SEGMENT_SIZE,
        reason: "the address is local to each core",
        fix: "Give DMA the scratchpad's global address, as IFXCPU_GLB_ADDR_DSPR and IFXCPU_GLB_ADDR_PSPR do.",
      })),
    },
    { name: "flash", kind: "flash", path: [] },
  ],
};
