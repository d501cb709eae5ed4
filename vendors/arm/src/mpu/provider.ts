import type { Provider } from "@cache-device/core";
import { Armv7mMpu } from "./armv7m.js";
import { Armv8mMpu } from "./armv8m.js";
import type { MpuConfig } from "./startup-regions.js";
import { startArmv7mMpu, startArmv8mMpu } from "./startup.js";

export const armv7mMpu: Provider<MpuConfig> = {
  compatible: "arm,armv7m-mpu",
  model: (context) => new Armv7mMpu(context),
  startup: startArmv7mMpu,
};

export const armv8mMpu: Provider<MpuConfig> = {
  compatible: "arm,armv8m-mpu",
  model: (context) => new Armv8mMpu(context),
  startup: startArmv8mMpu,
};
