import type { Provider } from "@cache-device/core";
import { mapLazily } from "../support/lazy-block.js";
import type { DmacConfig } from "./config.js";
import { DmacModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const dmac: Provider<DmacConfig> = {
  compatible: "atmel,sam0-dmac",
  model(context) {
    mapLazily(context, REGISTER_BLOCK_SIZE, () => new DmacModel(context));
    return {};
  },
};
