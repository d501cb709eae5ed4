import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { withMemoryIds } from "../flexspi/model.js";
import { mimxrt1062 } from "../socs/mimxrt1062.js";

/** The MIMXRT1060-EVK: a Cortex-M7, whose L1 caches DMA goes round. */
export const mimxrt1060Evk: BoardDescription = {
  ...mimxrt1062,
  name: "mimxrt1060_evk",
  title: "NXP i.MX RT1060 EVK",
  targets: ["mimxrt1060_evk/mimxrt1062", "mimxrt1060_evk/mimxrt1062/qspi"],
  aliases: [
    "evkmimxrt1060",
    "evkbmimxrt1060",
    "MIMXRT1060-EVKB",
    "mimxrt1060",
    "imxrt1060",
    "imxrt1062",
    "rt1060",
    "rt1062",
  ],
  memories: [
    ...mimxrt1062.memories,
    { name: "flash", labels: ["flash0", "is25wp064"], kind: "flash", base: 0x6000_0000, size: 8 * MiB },
    { name: "sdram", labels: ["sdram0"], kind: "ram", base: 0x8000_0000, size: 32 * MiB },
  ],
  devices: withMemoryIds(mimxrt1062.devices, { flexspi1: [0x9d, 0x70, 0x17] }),
  mainRam: "sdram",
};
