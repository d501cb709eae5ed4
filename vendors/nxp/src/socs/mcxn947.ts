import { armDevices, CORTEX_M_PERIPHERAL_SPACE } from "@cache-device/arm";
import type { SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { describeCache64 } from "../cache64/provider.js";
import { nxpDevices } from "../devices.js";
import { LPCAC, lpcac } from "../lpcac/provider.js";
import { secureAliasesOf, withSecureAliases } from "../support/trustzone.js";

const FLASH = { base: 0x0000_0000, size: 2 * MiB };

/** FlexSPI memory is on the system bus, and its first part is on the code bus as well. */
export const FLEXSPI = { base: 0x8000_0000, size: 256 * MiB };
export const FLEXSPI_ON_CODE_BUS = { base: 0x0800_0000, size: 128 * MiB };

/** The MCX N947. A board adds memory at 0x80000000, with an alias at 0x08000000. */
export const mcxn947: SocDescription = {
  plugins: [armDevices, nxpDevices],
  memories: [
    { name: "sram", labels: ["sram0"], kind: "ram", base: 0x2000_0000, size: 416 * KiB },
    { name: "sramx", kind: "ram", base: 0x0400_0000, size: 96 * KiB },
    { name: "flash", labels: ["flash0"], kind: "flash", ...FLASH },
  ],
  translations: secureAliasesOf([0x0000_0000, 0x2000_0000, 0x4000_0000, 0x8000_0000, 0xa000_0000]),
  peripheralSpace: CORTEX_M_PERIPHERAL_SPACE,
  devices: [
    {
      name: "lpcac",
      compatible: lpcac.compatible,
      base: 0x4000_0000,
      cache: LPCAC,
      windows: withSecureAliases([FLASH, FLEXSPI_ON_CODE_BUS]),
    },
    describeCache64({
      name: "cache64_0",
      variant: "mcxn",
      base: 0x4001_b000,
      size: 16 * KiB,
      level: 2,
      space: { base: FLEXSPI.base, size: 512 * MiB },
      folds: [
        { ...FLEXSPI, target: FLEXSPI.base },
        { base: 0xa000_0000, size: 256 * MiB, target: 0x9000_0000 },
        { ...FLEXSPI_ON_CODE_BUS, target: FLEXSPI.base },
      ],
      startupPolicy: "write-through",
    }),
  ],
  masters: [
    {
      name: "cpu0",
      kind: "cpu",
      path: ["lpcac", "cache64_0"],
      sysCaches: { data: ["lpcac"], instruction: ["lpcac"] },
    },
    { name: "cpu1", kind: "cpu", path: ["cache64_0"] },
    { name: "dma", kind: "dma", path: ["cache64_0"], assumedReach: ["sramx"] },
    { name: "flash", kind: "flash", path: [] },
  ],
};
