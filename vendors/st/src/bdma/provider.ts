import { blockProvider } from "../support/on-demand.js";
import { BdmaModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const bdma = blockProvider("st,stm32-bdma", REGISTER_BLOCK_SIZE, BdmaModel);
