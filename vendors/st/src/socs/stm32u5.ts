import { CORTEX_M_PERIPHERAL_SPACE, cortexM33Core } from "@cache-device/arm";
import type {
  CacheDescription,
  DeviceDescription,
  MemoryDescription,
  SocDescription,
} from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { dcache } from "../dcache/provider.js";
import { stDevices } from "../devices.js";
import { icache } from "../icache/provider.js";
import { describeDevice } from "../support/device.js";
import { FLASH_BASE } from "./common.js";

interface Shape {
  readonly size: number;
  readonly ways: number;
  readonly lineSize: number;
  readonly interrupt: number;
}

/** The caches of one STM32U5 or H5. */
export interface M33Chip {
  readonly icache: Shape;
  readonly dcache?: Shape;
}

export const U585 = {
  icache: { size: 8 * KiB, ways: 2, lineSize: 16, interrupt: 107 },
  dcache: { size: 4 * KiB, ways: 2, lineSize: 16, interrupt: 111 },
} satisfies M33Chip;
export const U5A9: M33Chip = {
  icache: { ...U585.icache, size: 32 * KiB },
  dcache: { ...U585.dcache, size: 16 * KiB, ways: 4, lineSize: 32 },
};
export const H503: M33Chip = { icache: { ...U585.icache, interrupt: 104 } };
export const H563: M33Chip = { ...H503, dcache: { ...U585.dcache, interrupt: 105 } };

const CODE_BUS = { base: 0, size: 0x2000_0000 };
export const EXTERNAL_MEMORY = { base: 0x6000_0000, size: 0x5000_0000 };

/** TrustZone's secure addresses of flash, SRAM and the peripherals. */
const SECURE_ALIASES = [
  { base: 0x0c00_0000, size: 64 * MiB, target: FLASH_BASE },
  { base: 0x3000_0000, size: 256 * MiB, target: 0x2000_0000 },
  { base: 0x5000_0000, size: 256 * MiB, target: 0x4000_0000 },
];

const MPU = "mpu";

/** Both caches hold code and data alike: the address chooses between them. */
function cacheOf(
  { size, ways, lineSize }: Shape,
  attributes: CacheDescription["attributes"],
): CacheDescription {
  return { type: "unified", level: 1, lineSize, ways, sets: size / ways / lineSize, attributes };
}

function cachesOf(chip: M33Chip): DeviceDescription[] {
  const code = {
    ...describeDevice(icache, "icache", 0x4003_0400, { mpu: MPU, interrupt: chip.icache.interrupt }),
    cache: cacheOf(chip.icache, ["read-allocate"]),
    windows: [CODE_BUS],
  };
  if (!chip.dcache) return [code];
  const system = {
    ...describeDevice(dcache, "dcache1", 0x4003_1400, { mpu: MPU, interrupt: chip.dcache.interrupt }),
    cache: cacheOf(chip.dcache, ["write-through", "write-back", "read-allocate", "write-allocate"]),
    windows: [EXTERNAL_MEMORY],
  };
  return [code, system];
}

/** An STM32U5 or H5 with these memories. */
export function stm32WithCortexM33(chip: M33Chip, memories: readonly MemoryDescription[]): SocDescription {
  const core = cortexM33Core({ mpuSetsCaching: true });
  const data = chip.dcache ? ["dcache1"] : [];
  return {
    plugins: [...core.plugins, stDevices],
    memories,
    translations: SECURE_ALIASES,
    peripheralSpace: CORTEX_M_PERIPHERAL_SPACE,
    // The chip's DMA engines and clocks have no model, so it gets no CPU and refuses firmware images.
    devices: [...core.devices.filter(({ name }) => name === MPU), ...cachesOf(chip)],
    masters: [
      {
        name: "cpu0",
        kind: "cpu",
        // The ICACHE comes last, so that an address which it remaps to external memory does not meet the DCACHE.
        path: [...core.path, ...data, "icache"],
        sysCaches: { data, instruction: ["icache"], splitByAddress: true },
      },
      { name: "dma", kind: "dma", path: [] },
      { name: "flash", kind: "flash", path: [] },
    ],
  };
}

/** The STM32U585 with 2 MiB of flash. A board adds external memory, which is all that its DCACHE1 covers. */
export const stm32u585: SocDescription = stm32WithCortexM33(U585, [
  { name: "flash", labels: ["flash0"], kind: "flash", base: FLASH_BASE, size: 2 * MiB },
  { name: "sram", labels: ["sram0"], kind: "ram", base: 0x2000_0000, size: 768 * KiB },
  { name: "sram4", kind: "ram", base: 0x2800_0000, size: 16 * KiB },
  { name: "backup_sram", kind: "ram", base: 0x4003_6400, size: 2 * KiB },
]);
