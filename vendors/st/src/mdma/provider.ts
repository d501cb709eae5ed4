import { blockProvider } from "../support/on-demand.js";
import { MdmaModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const mdma = blockProvider("st,stm32-mdma", REGISTER_BLOCK_SIZE, MdmaModel);
