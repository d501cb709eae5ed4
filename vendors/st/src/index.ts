import type { Plugin } from "@cache-device/core";
import { nucleoF746zg, nucleoF767zi } from "./boards/nucleo-f7.js";
import { nucleoH743zi } from "./boards/nucleo-h743zi.js";
import { stDevices } from "./devices.js";
import { socs } from "./devicetree/socs.js";

export { stm32f746, stm32f767 } from "./socs/stm32f7.js";
export { stm32h743 } from "./socs/stm32h7.js";
export { nucleoF746zg, nucleoF767zi, nucleoH743zi };

/** ST's caches and boards. */
const st: Plugin = { ...stDevices, boards: [nucleoH743zi, nucleoF746zg, nucleoF767zi], socs };
export default st;
