import { blockProvider } from "../support/on-demand.js";
import { DmamuxModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const dmamux = blockProvider("st,stm32-dmamux", REGISTER_BLOCK_SIZE, DmamuxModel);
