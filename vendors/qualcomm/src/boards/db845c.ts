import type { BoardDescription } from "@cache-device/core";
import { DDR, sdm845 } from "../socs/sdm845.js";

/** The DragonBoard 845c as its LLCC sees it: four masters and DDR. The CPU's own caches are left out. */
export const db845c: BoardDescription = {
  ...sdm845,
  name: "db845c",
  title: "DragonBoard 845c (SDM845, LLCC only)",
  aliases: ["dragonboard845c", "sdm845"],
  memories: [{ name: "ddr", kind: "ram", ...DDR }],
};
