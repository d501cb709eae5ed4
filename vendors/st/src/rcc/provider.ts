import type { Provider } from "@cache-device/core";
import { RccModel, type RccConfig } from "./model.js";

export const rcc: Provider<RccConfig> = {
  compatible: "st,stm32-rcc",
  model: (context) => new RccModel(context),
};
