import { CORTEX_M_PERIPHERAL_SPACE, cortexM4Core } from "@cache-device/arm";
import type { SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { CLOCKS } from "../clocks/model.js";
import { MCLK, samd5xClocks } from "../clocks/samd5x.js";
import { describeCmcc, MASTERS_WITH_CMCC } from "../cmcc/provider.js";
import { microchipDevices } from "../devices.js";
import { dmac } from "../dmac/provider.js";
import { nvmctrl } from "../nvmctrl/model.js";
import { sercom } from "../sercom/model.js";

const FLASH = { base: 0x0000_0000, size: MiB };
const SRAM = { base: 0x2000_0000, size: 256 * KiB };
const USER_PAGE = { base: 0x0080_4000, size: 512 };
const CMCC_DATA_RAM = { base: 0x0300_0000, size: 4 * KiB };
export const QSPI = { base: 0x0400_0000, size: 16 * MiB };

/** Each SERCOM's address, and its channel of the generic clock controller. */
const SERCOMS = [
  [0x4000_3000, 7],
  [0x4000_3400, 8],
  [0x4101_2000, 23],
  [0x4101_4000, 24],
  [0x4300_0000, 34],
  [0x4300_0400, 35],
  [0x4300_0800, 36],
  [0x4300_0c00, 37],
] as const;

const core = cortexM4Core({ interrupts: 137, priorityBits: 3 });

/** The SAM E54P20. A board adds QSPI flash at 0x04000000. */
export const same54p20: SocDescription = {
  plugins: [...core.plugins, microchipDevices],
  memories: [
    { name: "sram", labels: ["sram0"], kind: "ram", ...SRAM },
    { name: "backup", labels: ["backup0"], kind: "ram", base: 0x4700_0000, size: 8 * KiB },
    { name: "tcm", kind: "ram", ...CMCC_DATA_RAM },
    { name: "flash", labels: ["flash0"], kind: "flash", ...FLASH },
    { name: "user_page", kind: "flash", ...USER_PAGE },
  ],
  peripheralSpace: CORTEX_M_PERIPHERAL_SPACE,
  devices: [
    describeCmcc({
      variant: "samd5x",
      base: 0x4100_6000,
      windows: [FLASH, USER_PAGE, QSPI],
      dataRam: CMCC_DATA_RAM,
    }),
    { name: "dmac", compatible: dmac.compatible, base: 0x4100_a000, config: { descriptorRam: SRAM } },
    ...core.devices,
    { name: CLOCKS, compatible: samd5xClocks.compatible, base: MCLK },
    {
      name: "nvmctrl",
      compatible: nvmctrl.compatible,
      base: 0x4100_4000,
      config: { interrupt: 29, mainArray: FLASH, userPage: USER_PAGE },
    },
    ...SERCOMS.map(([base, clock], number) => ({
      name: `sercom${number}`,
      compatible: sercom.compatible,
      base,
      config: {
        clock,
        interrupt: 46 + 4 * number,
        receiveRequest: 4 + 2 * number,
        transmitRequest: 5 + 2 * number,
      },
    })),
  ],
  masters: MASTERS_WITH_CMCC.map((master) => {
    if (master.kind === "flash") return master;
    const path = [...master.path, "nvmctrl"];
    return master.kind === "cpu"
      ? { ...master, path: [...core.path, ...path] }
      : { ...master, path, assumedReach: ["tcm", "user_page"] };
  }),
};
