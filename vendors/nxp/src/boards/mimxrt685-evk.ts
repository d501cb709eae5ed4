import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { withMemoryIds } from "../flexspi/model.js";
import { FLEXSPI0 } from "../socs/imxrt5xx-6xx-peripherals.js";
import { mimxrt685s } from "../socs/imxrt5xx-6xx.js";

/** The MIMXRT685-EVK, with its flash behind CACHE64. */
export const mimxrt685Evk: BoardDescription = {
  ...mimxrt685s,
  name: "mimxrt685_evk",
  title: "NXP i.MX RT685 EVK",
  targets: ["mimxrt685_evk/mimxrt685s/cm33"],
  aliases: ["evkmimxrt685", "mimxrt685", "imxrt685", "rt685"],
  memories: [
    ...mimxrt685s.memories,
    { name: "flash", labels: ["flash0", "mx25um51345g"], kind: "flash", base: FLEXSPI0.base, size: 64 * MiB },
  ],
  devices: withMemoryIds(mimxrt685s.devices, { flexspi0: [0xc2, 0x81, 0x3a] }),
};
