import type { Provider } from "@cache-device/core";
import type { EthernetPort } from "@cache-device/core/model";
import { OnDemand } from "../support/on-demand.js";
import { EthModel, type EthConfig } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

class EthOnDemand extends OnDemand<EthModel> {
  get ethernetPort(): EthernetPort {
    return this.model.ethernetPort;
  }
}

export const eth: Provider<EthConfig> = {
  compatible: "st,stm32h7-ethernet",
  model: (context) => new EthOnDemand(context, REGISTER_BLOCK_SIZE, () => new EthModel(context)),
};
