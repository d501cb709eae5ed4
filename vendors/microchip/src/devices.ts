import type { Plugin } from "@cache-device/core";
import { ZEPHYR_CACHE_CALLS } from "@cache-device/core/model";
import { samd5xClocks } from "./clocks/samd5x.js";
import { same70Clocks } from "./clocks/same70.js";
import { cmcc } from "./cmcc/provider.js";
import { dmac } from "./dmac/provider.js";
import { eefc } from "./eefc/model.js";
import { nvmctrl } from "./nvmctrl/model.js";
import { sercom } from "./sercom/model.js";
import { spi } from "./spi/model.js";
import { usart } from "./usart/model.js";
import { xdmac } from "./xdmac/provider.js";
import { zephyrCacheDrivers } from "./zephyr.js";

/** The plugin without its boards, for those boards to name. */
export const microchipDevices: Plugin = {
  name: "microchip",
  c: { zephyr: zephyrCacheDrivers },
  cacheCalls: [{ caches: [cmcc.compatible], ...ZEPHYR_CACHE_CALLS.instruction }],
  providers: [cmcc, dmac, nvmctrl, samd5xClocks, sercom, xdmac, eefc, same70Clocks, usart, spi],
};
