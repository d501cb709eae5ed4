import { RegisterBank, type ModelContext, type Peripheral } from "@cache-device/core/model";
import { decoding } from "../support/bank.js";
import { MdmaChannel, type MdmaConfig } from "./channel.js";
import { CHANNEL_STRIDE, CHANNELS, FIRST_CHANNEL, GISR0 } from "./registers.js";

/** The STM32H7's master DMA controller, the only one that reaches the TCMs. Its channels share one interrupt. */
export class MdmaModel {
  readonly registers: Peripheral;

  constructor(context: ModelContext<MdmaConfig>) {
    const channels = Array.from({ length: CHANNELS }, (_, number) => new MdmaChannel(context, number));
    const status = new RegisterBank(context, [GISR0]).onRead(GISR0, () =>
      channels.reduce((value, { isInterrupting }, number) => value | (Number(isInterrupting) << number), 0),
    );
    this.registers = decoding((offset) => {
      const channel = channels[Math.floor((offset - FIRST_CHANNEL) / CHANNEL_STRIDE)];
      return channel ? [channel.bank, offset % CHANNEL_STRIDE] : [status, offset];
    });
  }
}
