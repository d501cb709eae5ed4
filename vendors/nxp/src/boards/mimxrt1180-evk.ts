import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { FLEXSPI1, FLEXSPI2, mimxrt1189 } from "../socs/mimxrt1189.js";

/** The Cortex-M33 of the MIMXRT1180-EVK: one XCACHE on its code bus and one on its system bus. DMA goes round both. */
export const mimxrt1180Evk: BoardDescription = {
  ...mimxrt1189,
  name: "mimxrt1180_evk",
  title: "NXP i.MX RT1180 EVK (Cortex-M33)",
  targets: ["mimxrt1180_evk/mimxrt1189/cm33"],
  aliases: ["evkmimxrt1180", "mimxrt1180", "imxrt1180", "rt1180"],
  memories: [
    ...mimxrt1189.memories,
    { name: "flash", labels: ["flash0", "w25q128jw"], kind: "flash", ...FLEXSPI1, size: 16 * MiB },
    { name: "hyperram", labels: ["hyperram0"], kind: "ram", ...FLEXSPI2, size: 8 * MiB },
    { name: "sdram", labels: ["sdram0"], kind: "ram", base: 0x8000_0000, size: 32 * MiB },
  ],
  mainRam: "hyperram",
};
