import type { Provider } from "@cache-device/core";
import { mapLazily } from "../support/lazy-block.js";
import type { XdmacConfig } from "./config.js";
import { XdmacModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const xdmac: Provider<XdmacConfig> = {
  compatible: "atmel,sam-xdmac",
  model(context) {
    mapLazily(context, REGISTER_BLOCK_SIZE, () => new XdmacModel(context));
    return {};
  },
};
