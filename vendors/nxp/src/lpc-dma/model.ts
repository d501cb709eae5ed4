import type { Provider } from "@cache-device/core";
import {
  baseOf,
  configOf,
  RegisterTable,
  type ModelContext,
  type Peripheral,
  type RegisterBank,
} from "@cache-device/core/model";
import { CLOCKS, ClocksModel, type ResetConfig } from "../clocks/model.js";
import { interruptOutputOf, type InterruptConfig } from "../support/wiring.js";
import type { Channel } from "./channel.js";
import { LpcDmaEngine } from "./engine.js";
import { CHANNEL_STRIDE, FIRST_CHANNEL, REGISTER_BLOCK_SIZE } from "./registers.js";

export interface LpcDmaConfig extends InterruptConfig, ResetConfig {
  readonly channels: number;
  /** The address in INPUTMUX of the register that selects the trigger of the engine's first channel. */
  readonly triggerSelects: number;
}

/** INPUTMUX has four registers that each select a channel's trigger output, and numbers them as inputs from 14. */
const OUTPUT_SELECTS = { offset: 0x100, count: 4, firstInput: 14 };
/** What each of INPUTMUX's selecting registers holds at reset. */
const NOTHING_SELECTED = 0x3f;

/** An LPC DMA and its part of INPUTMUX on the bus. The engine is made at the first access. */
class LpcDmaModel implements Peripheral {
  private readonly config: LpcDmaConfig;
  private readonly inputSelects: readonly number[];
  private readonly outputSelects: readonly number[];
  private readonly inputMux: RegisterTable;
  private madeEngine: LpcDmaEngine | undefined;

  constructor(private readonly context: ModelContext<LpcDmaConfig>) {
    const { channels, triggerSelects, reset } = (this.config = configOf(context.device));
    const words = (base: number, length: number): number[] => Array.from({ length }, (_, n) => base + 4 * n);
    this.inputSelects = words(triggerSelects, channels);
    this.outputSelects = words(triggerSelects + OUTPUT_SELECTS.offset, OUTPUT_SELECTS.count);
    this.inputMux = new RegisterTable(
      context,
      Object.entries({ ITRIG_SEL: this.inputSelects, OTRIG_SEL: this.outputSelects }).flatMap(([name, all]) =>
        all.map((address, n) => ({ name: `INPUTMUX.${name}${n}`, address, reset: NOTHING_SELECTED })),
      ),
    );
    context.mapRegisters({ base: baseOf(context.device), size: REGISTER_BLOCK_SIZE }, this);
    context.require(CLOCKS, ClocksModel).onReset(reset, () => {
      this.madeEngine?.shutDown();
      this.madeEngine = undefined;
    });
  }

  nameAt(offset: number): string | undefined {
    const { bank, within } = this.decode(offset);
    return bank.nameAt(within);
  }

  read(offset: number, size: number): number {
    const { bank, within, channel } = this.decode(offset);
    if (channel?.isBusy) this.engine.resume(() => channel.catchUp());
    return bank.read(within, size);
  }

  write(offset: number, size: number, value: number): void {
    const { bank, within, channel } = this.decode(offset);
    this.engine.stimulate(() => {
      channel?.pause();
      bank.write(within, size, value);
    });
  }

  private get engine(): LpcDmaEngine {
    const { context, config } = this;
    return (this.madeEngine ??= new LpcDmaEngine(
      context,
      config.channels,
      interruptOutputOf(context),
      (output) => this.channelsTriggeredBy(output),
    ));
  }

  private channelsTriggeredBy(output: number): number[] {
    const { inputMux } = this;
    const inputs = this.outputSelects.flatMap((address, index) =>
      inputMux.get(address) === output ? [OUTPUT_SELECTS.firstInput + index] : [],
    );
    if (inputs.length === 0) return [];
    return this.inputSelects.flatMap((address, channel) =>
      inputs.includes(inputMux.get(address)) ? [channel] : [],
    );
  }

  private decode(offset: number): { bank: RegisterBank; within: number; channel?: Channel } {
    const number = Math.floor((offset - FIRST_CHANNEL) / CHANNEL_STRIDE);
    if (number < 0 || number >= this.config.channels) return { bank: this.engine.control, within: offset };
    const channel = this.engine.channel(number);
    return { bank: channel.bank, within: offset % CHANNEL_STRIDE, channel };
  }
}

export const lpcDma: Provider<LpcDmaConfig> = {
  compatible: "nxp,lpc-dma",
  model: (context) => new LpcDmaModel(context),
};
