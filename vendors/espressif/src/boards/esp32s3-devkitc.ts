import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { esp32s3 } from "../socs/esp32s3.js";

/** The ESP32-S3-DevKitC-1 with an N8R8 module: 8 MiB of flash and 8 MiB of PSRAM. */
export const esp32s3Devkitc: BoardDescription = {
  ...esp32s3({ flashSize: 8 * MiB, psramSize: 8 * MiB }),
  name: "esp32s3_devkitc",
  title: "Espressif ESP32-S3-DevKitC-1",
  targets: ["esp32s3_devkitc/esp32s3/procpu"],
  aliases: ["ESP32-S3-DevKitC-1", "ESP32-S3-DevKitC"],
};
