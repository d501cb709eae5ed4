import type { AddressRange, DeviceDescription } from "@cache-device/core";
import { eth } from "../eth/provider.js";
import { mdma } from "../mdma/provider.js";
import { sdmmc } from "../sdmmc/provider.js";
import { describeDevice } from "../support/device.js";

/** The devices of an STM32H7 that are bus masters of their own. */
export function h7MasterDevices(tcm: readonly AddressRange[]): DeviceDescription[] {
  return [
    describeDevice(mdma, "mdma", 0x5200_0000, { interrupt: 122, tcm }),
    describeDevice(eth, "eth", 0x4002_8000, { interrupt: 61 }),
    describeDevice(sdmmc, "sdmmc1", 0x5200_7000, {
      interrupt: 49,
      firstRequest: { controller: "mdma", number: 29 },
    }),
    describeDevice(sdmmc, "sdmmc2", 0x4802_2400, { interrupt: 124 }),
  ];
}
