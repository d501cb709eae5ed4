import { armDevices, CORTEX_M_PERIPHERAL_SPACE } from "@cache-device/arm";
import type { SocDescription } from "@cache-device/core";
import { KiB, MiB } from "@cache-device/core/model";
import { describeCmcc, MASTERS_WITH_CMCC } from "../cmcc/provider.js";
import { microchipDevices } from "../devices.js";

const FLASH = { base: 0x0040_0000, size: MiB };

/** The SAM4E16, with the older CMCC in front of its flash. */
export const sam4e16: SocDescription = {
  plugins: [armDevices, microchipDevices],
  memories: [
    { name: "sram", labels: ["sram0"], kind: "ram", base: 0x2000_0000, size: 128 * KiB },
    { name: "flash", labels: ["flash0"], kind: "flash", ...FLASH },
  ],
  peripheralSpace: CORTEX_M_PERIPHERAL_SPACE,
  devices: [describeCmcc({ variant: "sam4e", base: 0x400c_4000, windows: [FLASH] })],
  masters: MASTERS_WITH_CMCC.map((master) =>
    master.kind === "dma" ? { ...master, assumedReach: ["flash"] } : master,
  ),
};
