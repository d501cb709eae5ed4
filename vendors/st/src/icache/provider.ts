import type { Provider } from "@cache-device/core";
import { RegisterBlock } from "@cache-device/core/model";
import type { BusCacheConfig } from "../support/bus-cache.js";
import { IcacheDriver } from "./driver.js";
import { IcacheModel } from "./model.js";
import { ICACHE } from "./registers.js";

export const icache: Provider<BusCacheConfig> = {
  compatible: "st,stm32-icache",
  model: (context) => new IcacheModel(context),
  driver: (device, port) => new IcacheDriver(device, port),
  startup: (device, port) => new RegisterBlock(device, port).modify(ICACHE.CR.fields.EN, 1),
};
