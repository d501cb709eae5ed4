import { blockProvider } from "../support/on-demand.js";
import { StreamDmaModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const streamDma = blockProvider("st,stm32-dma-v1", REGISTER_BLOCK_SIZE, StreamDmaModel);
