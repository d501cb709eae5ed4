import { blockProvider } from "../support/on-demand.js";
import { TimerModel } from "./model.js";
import { REGISTER_BLOCK_SIZE } from "./registers.js";

export const timer = blockProvider("st,stm32-timers", REGISTER_BLOCK_SIZE, TimerModel);
