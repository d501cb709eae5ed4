import type { BoardDescription } from "@cache-device/core";
import { stm32f746, stm32f767 } from "../socs/stm32f7.js";

/** The NUCLEO-F746ZG: a Cortex-M7, whose L1 caches DMA goes round. */
export const nucleoF746zg: BoardDescription = {
  ...stm32f746,
  name: "nucleo_f746zg",
  title: "ST NUCLEO-F746ZG (STM32F746)",
  targets: ["nucleo_f746zg/stm32f746xx"],
  aliases: ["NUCLEO-F746ZG", "stm32f746", "stm32f746zg", "stm32f746zgt6", "f746"],
};

/** The NUCLEO-F767ZI: a Cortex-M7, whose L1 caches DMA goes round. */
export const nucleoF767zi: BoardDescription = {
  ...stm32f767,
  name: "nucleo_f767zi",
  title: "ST NUCLEO-F767ZI (STM32F767)",
  targets: ["nucleo_f767zi/stm32f767xx"],
  aliases: ["NUCLEO-F767ZI", "stm32f767", "stm32f767zi", "stm32f767zit6", "f767"],
};
