import { ConfigurationError } from "@cache-device/core";
import type { BoardDescription, DeviceDescription, RegisterPort } from "@cache-device/core";
import { alignDown, alignUp, baseOf, type Register } from "@cache-device/core/model";
import { ENCODINGS } from "./armv7m.js";
import type { Caching } from "./attributes.js";
import { CTRL, MAIR, RNR, V7_REGION_PAIRS, V8_REGION_PAIRS } from "./registers.js";
import {
  assumedRegions,
  describedRegions,
  GRANULE,
  regionCountOf,
  type MpuConfig,
  type StartupRegion,
} from "./startup-regions.js";

type RegisterWrite = readonly [register: Register, value: number];
type Startup = (device: DeviceDescription<MpuConfig>, port: RegisterPort, board: BoardDescription) => void;

const endOf = ({ base, size }: StartupRegion): number => base + size;

function widen(region: StartupRegion): StartupRegion {
  const base = alignDown(region.base, GRANULE);
  return { ...region, base, size: alignUp(endOf(region), GRANULE) - base };
}

/** The fewest naturally aligned power-of-two blocks that make up a region. */
function splitIntoBlocks(region: StartupRegion): StartupRegion[] {
  const blocks: StartupRegion[] = [];
  for (let base = region.base; base < endOf(region);) {
    let size = GRANULE;
    while (base % (2 * size) === 0 && base + 2 * size <= endOf(region)) size *= 2;
    blocks.push({ ...region, base, size });
    base += size;
  }
  return blocks;
}

/** Cuts each region out of those before it. */
function removeOverlaps(regions: readonly StartupRegion[]): StartupRegion[] {
  return regions.reduce<StartupRegion[]>((earlier, region) => {
    const remains = earlier.flatMap((other) => {
      const resume = Math.max(other.base, endOf(region));
      return [
        { ...other, size: Math.min(endOf(other), region.base) - other.base },
        { ...other, base: resume, size: endOf(other) - resume },
      ];
    });
    return [...remains.filter(({ size }) => size > 0), region];
  }, []);
}

function startup(
  fit: (regions: readonly StartupRegion[]) => StartupRegion[],
  program: (regions: readonly StartupRegion[]) => RegisterWrite[],
): Startup {
  return (device, port, board) => {
    if (device.config?.startup === "off") return;
    const wanted = [...assumedRegions(board, device.config), ...describedRegions(board)];
    const regions = device.config?.startup === "background" ? [] : fit(wanted.map(widen));
    const available = regionCountOf(device.config);
    if (regions.length > available) {
      throw new ConfigurationError(
        `its memories need ${regions.length} regions of "${device.name}", which has ${available}`,
      );
    }
    for (const [{ offset }, value] of program(regions)) port.write32(baseOf(device) + offset, value);
    port.write32(baseOf(device) + CTRL.offset, CTRL.encode({ ENABLE: 1, PRIVDEFENA: 1 }));
  };
}

export const startArmv7mMpu = startup(
  (regions) => regions.flatMap(splitIntoBlocks),
  (regions) => {
    const { RBAR, RASR } = V7_REGION_PAIRS[0]!;
    const fullAccess = 3;
    return regions.flatMap(({ base, size, caching }, index) => [
      [RBAR, RBAR.encode({ VALID: 1, REGION: index }, base)],
      [RASR, RASR.encode({ ...ENCODINGS[caching], AP: fullAccess, SIZE: Math.log2(size) - 1, ENABLE: 1 })],
    ]);
  },
);

/** The memory types that start-up puts in MAIR1, which leaves MAIR0 to a program that adds regions of its own. */
const V8_TYPES = 0xeeff_aa44;
const V8_TYPE_INDEX: Record<Caching, number> = {
  none: 4,
  "write-through": 5,
  "write-back": 6,
  "write-back-no-allocate": 7,
};

export const startArmv8mMpu = startup(removeOverlaps, (regions) => {
  const { RBAR, RLAR } = V8_REGION_PAIRS[0]!;
  const fullAccess = 1;
  const writes = regions.flatMap((region, index): RegisterWrite[] => [
    [RNR, index],
    [RBAR, RBAR.encode({ AP: fullAccess }, region.base)],
    [RLAR, RLAR.encode({ AttrIndx: V8_TYPE_INDEX[region.caching], EN: 1 }, endOf(region) - GRANULE)],
  ]);
  return [[MAIR[1]!, V8_TYPES], ...writes];
});
