import { wiredProvider } from "../support/on-demand.js";
import { SpiModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const spi = wiredProvider("st,stm32h7-spi", REGISTER_BLOCK_SIZE, SpiModel, "spiPort");
