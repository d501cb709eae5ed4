import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { stm32u585 } from "../socs/stm32u5.js";

/** The B-U585I-IOT02A: a Cortex-M33 with a cache on each of its buses. DMA goes round both. */
export const bU585iIot02a: BoardDescription = {
  ...stm32u585,
  name: "b_u585i_iot02a",
  title: "ST B-U585I-IOT02A (STM32U585)",
  targets: ["b_u585i_iot02a/stm32u585xx", "b_u585i_iot02a/stm32u585xx/ns"],
  aliases: ["B-U585I-IOT02A", "stm32u585", "stm32u585ai", "u585"],
  memories: [
    ...stm32u585.memories,
    { name: "ospi_flash", labels: ["mx25lm51245"], kind: "flash", base: 0x7000_0000, size: 64 * MiB },
    { name: "psram", labels: ["aps6408l"], kind: "ram", base: 0x9000_0000, size: 8 * MiB },
  ],
};
