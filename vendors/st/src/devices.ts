import type { Plugin } from "@cache-device/core";
import { adc } from "./adc/provider.js";
import { bdma } from "./bdma/provider.js";
import { streamDma } from "./dma/provider.js";
import { dmamux } from "./dmamux/provider.js";
import { rcc } from "./rcc/provider.js";
import { spi } from "./spi/provider.js";
import { usart } from "./usart/provider.js";

/** The plugin without its boards, for those boards to name. */
export const stDevices: Plugin = {
  name: "st",
  providers: [adc, bdma, dmamux, rcc, spi, streamDma, usart],
};
