import type { Provider } from "@cache-device/core";
import type { SerialPort } from "@cache-device/core/model";
import { OnDemand } from "../shared/on-demand.js";
import { UsartModel, type UsartConfig } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

class UsartOnDemand extends OnDemand<UsartModel> {
  get serialPort(): SerialPort {
    return this.model.serialPort;
  }
}

export const usart: Provider<UsartConfig> = {
  compatible: "st,stm32-usart",
  model: (context) => new UsartOnDemand(context, REGISTER_BLOCK_SIZE, () => new UsartModel(context)),
};
