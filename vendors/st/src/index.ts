import type { Plugin } from "@cache-device/core";
import { bU585iIot02a } from "./boards/b-u585i-iot02a.js";
import { nucleoF746zg, nucleoF767zi } from "./boards/nucleo-f7.js";
import { nucleoH743zi } from "./boards/nucleo-h743zi.js";
import { stDevices } from "./devices.js";
import { bindings } from "./devicetree/bindings.js";
import { socs } from "./devicetree/socs.js";

export { stm32f746, stm32f767 } from "./socs/stm32f7.js";
export { stm32h743 } from "./socs/stm32h7.js";
export { stm32u585 } from "./socs/stm32u5.js";
export { bU585iIot02a, nucleoF746zg, nucleoF767zi, nucleoH743zi };

/** ST's caches and boards. */
const st: Plugin = {
  ...stDevices,
  boards: [nucleoH743zi, nucleoF746zg, nucleoF767zi, bU585iIot02a],
  socs,
  bindings,
};
export default st;
