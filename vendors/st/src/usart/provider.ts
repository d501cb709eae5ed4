import { wiredProvider } from "../support/on-demand.js";
import { UsartModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const usart = wiredProvider("st,stm32-usart", REGISTER_BLOCK_SIZE, UsartModel, "serialPort");
