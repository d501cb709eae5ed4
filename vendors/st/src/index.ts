import type { Plugin } from "@cache-device/core";
import { nucleoH743zi } from "./boards/nucleo-h743zi.js";
import { stDevices } from "./devices.js";
import { socs } from "./devicetree/socs.js";

export { stm32h743 } from "./socs/stm32h7.js";
export { nucleoH743zi };

/** ST's caches and boards. */
const st: Plugin = { ...stDevices, boards: [nucleoH743zi], socs };
export default st;
