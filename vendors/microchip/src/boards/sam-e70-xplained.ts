import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { same70q21 } from "../socs/same70q21.js";

/** The SAM E70 Xplained: a Cortex-M7, whose L1 caches DMA goes round. */
export const samE70Xplained: BoardDescription = {
  ...same70q21,
  name: "sam_e70_xplained",
  title: "Microchip SAM E70 Xplained",
  targets: ["sam_e70_xplained/same70q21", "sam_e70_xplained/same70q21b"],
  aliases: ["ATSAME70-XPLD", "same70_xplained", "same70", "atsame70q21", "atsame70q21b"],
  memories: [...same70q21.memories, { name: "sdram", kind: "ram", base: 0x7000_0000, size: 2 * MiB }],
};
