import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { DDR, LINEAR_QSPI, zynq7000 } from "../socs/zynq7000.js";

/** The Digilent Zybo: one Cortex-A9 of its Zynq-7000 above an L2C-310. DMA goes round both levels. */
export const zybo: BoardDescription = {
  ...zynq7000,
  name: "zybo",
  title: "Digilent Zybo (Zynq-7000)",
  targets: ["zybo/xc7z010"],
  aliases: ["zynq7000", "zynq"],
  memories: [
    { name: "ddr", labels: ["sram0"], kind: "ram", base: DDR.base, size: 512 * MiB },
    ...zynq7000.memories,
    { name: "flash", labels: ["flash0"], kind: "flash", base: LINEAR_QSPI.base, size: 16 * MiB },
  ],
};
