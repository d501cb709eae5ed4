import type { Plugin } from "@cache-device/core";
import { f7Adc } from "./adc-f7/provider.js";
import { adc } from "./adc/provider.js";
import { bdma } from "./bdma/provider.js";
import { dac } from "./dac/provider.js";
import { dcache } from "./dcache/provider.js";
import { streamDma } from "./dma/provider.js";
import { dmamux } from "./dmamux/provider.js";
import { eth } from "./eth/provider.js";
import { exti } from "./exti/model.js";
import { flashController } from "./flash/model.js";
import { hsem } from "./hsem/model.js";
import { i2c } from "./i2c/provider.js";
import { icache } from "./icache/provider.js";
import { lptim } from "./lptim/provider.js";
import { mdma } from "./mdma/provider.js";
import { rcc } from "./rcc/provider.js";
import { rng } from "./rng/model.js";
import { sai } from "./sai/provider.js";
import { sdmmc } from "./sdmmc/provider.js";
import { f7Spi } from "./spi-f7/provider.js";
import { spi } from "./spi/provider.js";
import { timer } from "./timer/provider.js";
import { usart } from "./usart/provider.js";
import { zephyrCacheDriver } from "./zephyr.js";

const CACHES = [dcache, icache];
const ENGINES = [bdma, dmamux, eth, mdma, sdmmc, streamDma];
const PERIPHERALS = [adc, dac, f7Adc, f7Spi, i2c, lptim, sai, spi, timer, usart];
const SYSTEM = [exti, flashController, hsem, rcc, rng];

/** The plugin without its boards, for those boards to name. */
export const stDevices: Plugin = {
  name: "st",
  c: { zephyr: [zephyrCacheDriver] },
  providers: [...CACHES, ...ENGINES, ...PERIPHERALS, ...SYSTEM],
};
