import {
  baseOf,
  configOf,
  type ModelContext,
  type Peripheral,
  type RegisterBank,
} from "@cache-device/core/model";
import type { Channel } from "./channel.js";
import { EdmaEngine } from "./engine.js";
import { CHANNELS, FIRST_TCD, REGISTER_BLOCK_SIZE, TCD, TCD_SIZE } from "./registers.js";

export interface EdmaConfig {
  /** The address of DMAMUX's registers. */
  readonly mux: number;
}

const { ACTIVE, DONE } = TCD.CSR.fields;
const MUX_STRIDE = 4;

/** The eDMA and its DMAMUX on the bus. The engine is made at the first access, since most boards never use it. */
export class EdmaModel implements Peripheral {
  private madeEngine: EdmaEngine | undefined;

  constructor(private readonly context: ModelContext<EdmaConfig>) {
    context.mapRegisters({ base: baseOf(context.device), size: REGISTER_BLOCK_SIZE }, this);
    const muxAt = (offset: number): RegisterBank => this.engine.channel(Math.floor(offset / MUX_STRIDE)).mux;
    context.mapRegisters(
      { base: configOf(context.device).mux, size: CHANNELS * MUX_STRIDE },
      {
        nameAt: (offset) => muxAt(offset).nameAt(offset % MUX_STRIDE),
        read: (offset, size) => muxAt(offset).read(offset % MUX_STRIDE, size),
        write: (offset, size, value) =>
          this.engine.stimulate(() => muxAt(offset).write(offset % MUX_STRIDE, size, value)),
      },
    );
  }

  nameAt(offset: number): string | undefined {
    const { bank, within } = this.decode(offset);
    return bank.nameAt(within);
  }

  read(offset: number, size: number): number {
    const { justFinished } = this.engine;
    const { bank, within, channel } = this.decode(offset);
    if (justFinished.size === 0) return bank.read(within, size);
    // Where no time passes, a poll that comes straight after the start still finds the channel busy once.
    if (channel && justFinished.has(channel) && within <= TCD.CSR.offset && within + size > TCD.CSR.offset) {
      bank.showOnce(ACTIVE, 1);
      bank.showOnce(DONE, 0);
    }
    justFinished.clear();
    return bank.read(within, size);
  }

  write(offset: number, size: number, value: number): void {
    const { bank, within, channel } = this.decode(offset);
    this.engine.justFinished.clear();
    this.engine.stimulate(() => {
      // Drivers link another descriptor to a running channel through DLAST_SGA and CSR, which come after the rest.
      if (within < TCD.DLAST_SGA.offset) channel?.reprogram();
      bank.write(within, size, value);
    });
  }

  private get engine(): EdmaEngine {
    return (this.madeEngine ??= new EdmaEngine(this.context));
  }

  private decode(offset: number): { bank: RegisterBank; within: number; channel?: Channel } {
    const number = Math.floor((offset - FIRST_TCD) / TCD_SIZE);
    if (number < 0 || number >= CHANNELS) return { bank: this.engine.control, within: offset };
    const channel = this.engine.channel(number);
    return { bank: channel.descriptor.bank, within: offset % TCD_SIZE, channel };
  }
}
