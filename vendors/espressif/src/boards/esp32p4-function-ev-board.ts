import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { esp32p4 } from "../socs/esp32p4.js";

/** The ESP32-P4-Function-EV-Board, with 16 MiB of flash and 32 MiB of PSRAM. */
export const esp32p4FunctionEvBoard: BoardDescription = {
  ...esp32p4({ flashSize: 16 * MiB, psramSize: 32 * MiB }),
  name: "esp32p4_function_ev_board",
  title: "Espressif ESP32-P4-Function-EV-Board",
  targets: ["esp32p4_function_ev_board/esp32p4/hpcore"],
  aliases: ["ESP32-P4-Function-EV-Board"],
};
