import type { BoardDescription } from "@cache-device/core";
import { tc39x } from "../socs/tc39x.js";

/** The AURIX TC397 TFT kit: six cores, each with its own two caches and no coherence between them. */
export const kitA2gTc397Tft: BoardDescription = {
  ...tc39x,
  name: "kit_a2g_tc397_tft",
  title: "Infineon AURIX TC397 TFT kit",
  targets: ["kit_a2g_tc397_tft/tc397"],
  aliases: ["KIT_A2G_TC397_5V_TFT", "KIT_A2G_TC397_3V3_TFT", "tc39x"],
};
