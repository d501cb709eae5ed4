import type { Provider } from "@cache-device/core";
import type { CardSlot } from "@cache-device/core/model";
import { OnDemand } from "../support/on-demand.js";
import { SdmmcModel, type SdmmcConfig } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

class SdmmcOnDemand extends OnDemand<SdmmcModel> {
  get cardSlot(): CardSlot {
    return this.model.cardSlot;
  }
}

export const sdmmc: Provider<SdmmcConfig> = {
  compatible: "st,stm32h7-sdmmc",
  model: (context) => new SdmmcOnDemand(context, REGISTER_BLOCK_SIZE, () => new SdmmcModel(context)),
};
