import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { CLOCKS, type ClocksConfig } from "../clocks/model.js";
import { FLEXRAM_SIZE } from "../flexram/model.js";
import { mimxrt1062 } from "../socs/mimxrt1062.js";

/** Start-up code asks each PSRAM chip for its identity through FlexSPI2, and gets that of an 8 MiB one at once. */
const PSRAM_PROBE: ClocksConfig = {
  rows: [
    { name: "FLEXSPI2.INTR", address: 0x402a_4014, alwaysSet: 0x1, alwaysClear: 0xffff_fffe },
    { name: "FLEXSPI2.RFDR0", address: 0x402a_4100, reset: 0x5d0d },
  ],
};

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
  devices: mimxrt1062.devices.map((device) =>
    device.name === CLOCKS ? { ...device, config: PSRAM_PROBE } : device,
  ),
  mainRam: "dtcm",
};
