import { blockProvider } from "../support/on-demand.js";
import { SaiModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const sai = blockProvider("st,stm32-sai", REGISTER_BLOCK_SIZE, SaiModel);
