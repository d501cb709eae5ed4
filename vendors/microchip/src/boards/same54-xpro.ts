import type { BoardDescription } from "@cache-device/core";
import { QSPI, same54p20 } from "../socs/same54p20.js";

/** The SAM E54 Xplained Pro. Its CMCC caches internal and QSPI flash, and never SRAM. */
export const same54Xpro: BoardDescription = {
  ...same54p20,
  name: "same54_xpro",
  title: "Microchip SAM E54 Xplained Pro",
  targets: ["same54_xpro/same54p20a"],
  aliases: ["ATSAME54-XPRO", "same54_xplained_pro", "sam_e54_xpro", "same54", "atsame54p20a"],
  memories: [...same54p20.memories, { name: "qspi", kind: "flash", ...QSPI }],
};
