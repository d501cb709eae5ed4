import type { Plugin } from "@cache-device/core";
import { frdmMcxn947 } from "./boards/frdm-mcxn947.js";
import { mimxrt1060Evk } from "./boards/mimxrt1060-evk.js";
import { mimxrt1180Evk } from "./boards/mimxrt1180-evk.js";
import { mimxrt595Evk } from "./boards/mimxrt595-evk.js";
import { mimxrt685Evk } from "./boards/mimxrt685-evk.js";
import { teensy41 } from "./boards/teensy41.js";
import { nxpDevices } from "./devices.js";
import { bindings } from "./devicetree/bindings.js";
import { socs } from "./devicetree/socs.js";

export type { Cache64Config, Cache64Policy } from "./cache64/config.js";
export { Cache64Driver, type Cache64Region } from "./cache64/driver.js";
export { mimxrt595s, mimxrt685s } from "./socs/imxrt5xx-6xx.js";
export { mcxn947 } from "./socs/mcxn947.js";
export { mimxrt1062 } from "./socs/mimxrt1062.js";
export { mimxrt1189 } from "./socs/mimxrt1189.js";
export { frdmMcxn947, mimxrt1060Evk, mimxrt1180Evk, mimxrt595Evk, mimxrt685Evk, teensy41 };

/** NXP's caches and boards. */
const nxp: Plugin = {
  ...nxpDevices,
  boards: [mimxrt595Evk, mimxrt685Evk, frdmMcxn947, mimxrt1060Evk, mimxrt1180Evk, teensy41],
  socs,
  bindings,
};
export default nxp;
