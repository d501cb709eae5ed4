import type { Plugin } from "@cache-device/core";
import { adc } from "./adc/model.js";
import { imxrt10xxRom } from "./boot/imxrt10xx-rom.js";
import { imxrt5xx6xxRom } from "./boot/imxrt5xx-6xx-rom.js";
import { cacheCalls } from "./cache-calls.js";
import { cache64 } from "./cache64/provider.js";
import { imxrt1060Clocks } from "./clocks/imxrt1060.js";
import { imxrt595Clocks, imxrt685Clocks } from "./clocks/imxrt5xx-6xx.js";
import { edma } from "./edma/provider.js";
import { flexcomm } from "./flexcomm/model.js";
import { flexram } from "./flexram/model.js";
import { flexspi } from "./flexspi/model.js";
import { gpt } from "./gpt/model.js";
import { lpcDma } from "./lpc-dma/model.js";
import { lpcac } from "./lpcac/provider.js";
import { lpi2c } from "./lpi2c/model.js";
import { lpspi } from "./lpspi/model.js";
import { lpuart } from "./lpuart/model.js";
import { osTimer } from "./os-timer/model.js";
import { pit } from "./pit/model.js";
import { sai } from "./sai/model.js";
import { xcache } from "./xcache/provider.js";
import { zephyrCacheDrivers } from "./zephyr.js";

const CACHES = [cache64, lpcac, xcache];
const IMXRT10XX = [imxrt10xxRom, imxrt1060Clocks, adc, edma, flexram, gpt, lpi2c, lpspi, lpuart, pit, sai];
const IMXRT5XX_6XX = [imxrt5xx6xxRom, imxrt595Clocks, imxrt685Clocks, flexcomm, lpcDma, osTimer];

/** The plugin without its boards, for those boards to name. */
export const nxpDevices: Plugin = {
  name: "nxp",
  c: { zephyr: zephyrCacheDrivers },
  cacheCalls,
  providers: [...CACHES, ...IMXRT10XX, ...IMXRT5XX_6XX, flexspi],
};
