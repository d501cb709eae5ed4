import { RegisterBank, type ModelContext, type Peripheral } from "@cache-device/core/model";
import { decoding } from "../support/bank.js";
import { BdmaChannel, type BdmaConfig } from "./channel.js";
import { CHANNEL_STRIDE, CHANNELS, FIRST_CHANNEL, FLAGS_PER_CHANNEL, STATUS } from "./registers.js";

/** The basic DMA controller in the STM32H7's low-power domain. */
export class BdmaModel {
  readonly registers: Peripheral;

  constructor(context: ModelContext<BdmaConfig>) {
    const channels = Array.from({ length: CHANNELS }, (_, number) => new BdmaChannel(context, number));
    const status = new RegisterBank(context, Object.values(STATUS))
      .onRead(STATUS.ISR, () =>
        channels.reduce((value, { flags }, number) => value | (flags << (FLAGS_PER_CHANNEL * number)), 0),
      )
      .onWrite(STATUS.IFCR, (written) =>
        channels.forEach((channel, number) => channel.clearFlags(written >>> (FLAGS_PER_CHANNEL * number))),
      );
    this.registers = decoding((offset) => {
      const channel = channels[Math.floor((offset - FIRST_CHANNEL) / CHANNEL_STRIDE)];
      return channel ? [channel.bank, (offset - FIRST_CHANNEL) % CHANNEL_STRIDE] : [status, offset];
    });
  }
}
