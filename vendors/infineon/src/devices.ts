import type { Plugin } from "@cache-device/core";
import { cSupport } from "./c/support.js";
import { scu } from "./scu/provider.js";
import { csfr, dataCache, programCache } from "./tricore/provider.js";

/** The plugin without its boards, for those boards to name. */
export const infineonDevices: Plugin = {
  name: "infineon",
  providers: [scu, csfr, dataCache, programCache],
  c: cSupport,
};
