import { blockProvider } from "../support/on-demand.js";
import { F7AdcModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const f7Adc = blockProvider("st,stm32f4-adc", REGISTER_BLOCK_SIZE, F7AdcModel);
