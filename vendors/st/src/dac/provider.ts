import { blockProvider } from "../support/on-demand.js";
import { DacModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const dac = blockProvider("st,stm32-dac", REGISTER_BLOCK_SIZE, DacModel);
