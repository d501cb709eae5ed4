import type { Provider } from "@cache-device/core";
import { RegisterBlock } from "@cache-device/core/model";
import type { BusCacheConfig } from "../support/bus-cache.js";
import { DcacheDriver } from "./driver.js";
import { DcacheModel } from "./model.js";
import { DCACHE } from "./registers.js";

export const dcache: Provider<BusCacheConfig> = {
  compatible: "st,stm32-dcache",
  model: (context) => new DcacheModel(context),
  driver: (device, port) => new DcacheDriver(device, port),
  startup: (device, port) => new RegisterBlock(device, port).modify(DCACHE.CR.fields.EN, 1),
};
