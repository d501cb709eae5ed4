import type { BoardDescription } from "@cache-device/core";
import { stm32h743 } from "../socs/stm32h7.js";

/** The NUCLEO-H743ZI: a Cortex-M7, whose L1 caches every other master goes round. */
export const nucleoH743zi: BoardDescription = {
  ...stm32h743,
  name: "nucleo_h743zi",
  title: "ST NUCLEO-H743ZI (STM32H743)",
  targets: ["nucleo_h743zi/stm32h743xx"],
  aliases: ["NUCLEO-H743ZI", "NUCLEO-H743ZI2", "stm32h743", "stm32h743zi", "stm32h743zit6", "h743"],
};
