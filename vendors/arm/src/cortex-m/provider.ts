import type { Provider } from "@cache-device/core";
import { configOf } from "@cache-device/core/model";
import type { CoreConfig } from "./config.js";

export const core: Provider<CoreConfig> = {
  compatible: "arm,cortex-m",
  model(context) {
    const { resetFrequency } = configOf(context.device);
    if (resetFrequency !== undefined) context.clock.cpuFrequency = resetFrequency;
    return {
      // Only a firmware image needs the CPU, so nothing else pays for loading it.
      createProcessor: async (host) => new (await import("./processor.js")).CortexM(context, host),
    };
  },
};
