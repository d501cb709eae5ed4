import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { withMemoryIds } from "../flexspi/model.js";
import { FLEXSPI0, FLEXSPI1 } from "../socs/imxrt5xx-6xx-peripherals.js";
import { mimxrt595s } from "../socs/imxrt5xx-6xx.js";

/** The MIMXRT595-EVK: one CACHE64 for its flash and one for its PSRAM. */
export const mimxrt595Evk: BoardDescription = {
  ...mimxrt595s,
  name: "mimxrt595_evk",
  title: "NXP i.MX RT595 EVK",
  targets: ["mimxrt595_evk/mimxrt595s/cm33"],
  aliases: ["evkmimxrt595", "mimxrt595", "imxrt595", "rt595"],
  memories: [
    ...mimxrt595s.memories,
    { name: "flash", labels: ["flash0"], kind: "flash", base: FLEXSPI0.base, size: 64 * MiB },
    { name: "psram", labels: ["psram0"], kind: "ram", base: FLEXSPI1.base, size: 8 * MiB },
  ],
  devices: withMemoryIds(mimxrt595s.devices, { flexspi0: [0xc2, 0x81, 0x3a] }),
};
