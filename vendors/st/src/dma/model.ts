import { RegisterBank, type ModelContext, type Peripheral } from "@cache-device/core/model";
import { decoding, quietly } from "../support/bank.js";
import type { StreamDmaConfig } from "./config.js";
import { FIRST_STREAM, FLAG_SHIFTS, STATUS, STREAM_STRIDE, STREAMS } from "./registers.js";
import { Stream } from "./stream.js";

/** The DMA controller of the STM32F7 and H7, with eight streams. */
export class StreamDmaModel {
  readonly registers: Peripheral;
  private readonly streams: (Stream | undefined)[] = [];

  constructor(context: ModelContext<StreamDmaConfig>) {
    const { LISR, HISR, LIFCR, HIFCR } = STATUS;
    const status = new RegisterBank(quietly(context), Object.values(STATUS));
    for (const [flags, clear, first] of [
      [LISR, LIFCR, 0],
      [HISR, HIFCR, FLAG_SHIFTS.length],
    ] as const) {
      status
        .onRead(flags, () =>
          FLAG_SHIFTS.reduce<number>(
            (value, shift, index) => value | ((this.streams[first + index]?.flags ?? 0) << shift),
            0,
          ),
        )
        .onWrite(clear, (written) => {
          status.set(clear, 0);
          FLAG_SHIFTS.forEach((shift, index) => this.streams[first + index]?.clearFlags(written >>> shift));
        });
    }
    this.registers = decoding((offset) => {
      const number = Math.floor((offset - FIRST_STREAM) / STREAM_STRIDE);
      if (number < 0 || number >= STREAMS) return [status, offset];
      const stream = (this.streams[number] ??= new Stream(context, number));
      return [stream.bank, (offset - FIRST_STREAM) % STREAM_STRIDE];
    });
  }
}
