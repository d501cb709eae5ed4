import { GenericCacheDriver } from "../drivers/generic/driver.js";
import { GenericCacheModel } from "../drivers/generic/model.js";
import type { Provider } from "./plugin.js";

/** Every board has this provider. With no `base`, the device is one of the generic CPU's own caches. */
export const genericCache: Provider = {
  compatible: "zephyr,cache-device",
  model: (context) => new GenericCacheModel(context),
  driver: (device, port) => new GenericCacheDriver(device, port),
  startup: (device, port) => new GenericCacheDriver(device, port).setEnabled(true),
};
