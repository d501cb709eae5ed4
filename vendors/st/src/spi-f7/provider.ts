import { wiredProvider } from "../support/on-demand.js";
import { F7SpiModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const f7Spi = wiredProvider("st,stm32-spi-fifo", REGISTER_BLOCK_SIZE, F7SpiModel, "spiPort");
