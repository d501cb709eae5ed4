import { blockProvider } from "../support/on-demand.js";
import { AdcModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const adc = blockProvider("st,stm32-adc", REGISTER_BLOCK_SIZE, AdcModel);
