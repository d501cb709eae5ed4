import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { FLEXRAM_SIZE } from "../flexram/model.js";
import { withMemoryIds } from "../flexspi/model.js";
import { mimxrt1062 } from "../socs/mimxrt1062.js";

/** PJRC's Teensy 4.1: an i.MX RT1062, here with both of its optional PSRAM chips. */
export const teensy41: BoardDescription = {
  ...mimxrt1062,
  name: "teensy41",
  title: "PJRC Teensy 4.1 (i.MX RT1062)",
  targets: ["teensy41/mimxrt1062"],
  memories: [
    // Each sketch divides FlexRAM between the TCMs to suit its code. Until it has, either may have any size.
    ...mimxrt1062.memories.map((memory) =>
      memory.name.endsWith("tcm") ? { ...memory, size: FLEXRAM_SIZE } : memory,
    ),
    { name: "flash", labels: ["flash0", "w25q64jvxgim"], kind: "flash", base: 0x6000_0000, size: 8 * MiB },
    { name: "psram", labels: ["extmem"], kind: "ram", base: 0x7000_0000, size: 16 * MiB },
  ],
  // Start-up code asks each PSRAM chip for its identity, to learn whether it is fitted.
  devices: withMemoryIds(mimxrt1062.devices, { flexspi1: [0xef, 0x70, 0x17], flexspi2: [0x0d, 0x5d] }),
  mainRam: "dtcm",
};
