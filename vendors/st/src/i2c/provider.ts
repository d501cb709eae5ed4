import { blockProvider } from "../support/on-demand.js";
import { I2cModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const i2c = blockProvider("st,stm32-i2c-v2", REGISTER_BLOCK_SIZE, I2cModel);
