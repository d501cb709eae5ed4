import { blockProvider } from "../support/on-demand.js";
import { LptimModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const lptim = blockProvider("st,stm32-lptim", REGISTER_BLOCK_SIZE, LptimModel);
