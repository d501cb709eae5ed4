import type { Provider } from "@cache-device/core";
import {
  baseOf,
  configOf,
  RegisterBank,
  wordRegister,
  type ModelContext,
  type Register,
  type SignalOutput,
} from "@cache-device/core/model";
import { updating } from "../support/bank.js";

/** The offsets of the three registers that the model has. The others of the block read back, as any with no model do. */
export interface ExtiConfig {
  readonly mask: number;
  readonly software: number;
  readonly pending: number;
}

/** The lines of the pins, as a mask for each interrupt. */
const PIN_LINES = new Map([
  [6, 0x1],
  [7, 0x2],
  [8, 0x4],
  [9, 0x8],
  [10, 0x10],
  [23, 0x3e0],
  [40, 0xfc00],
]);

/**
 * The pins' lines of the external interrupt controller. No pin has a model, so an interrupt that is raised from outside
 * stands for an edge on each of its lines that is unmasked. Handlers look for that pending bit before they act.
 */
class ExtiModel {
  private readonly bank: RegisterBank;
  private readonly mask: Register;
  private readonly pending: Register;
  private readonly outputs = new Map<number, SignalOutput>();

  constructor(context: ModelContext<ExtiConfig>) {
    const offsets = configOf(context.device);
    const software = wordRegister("SWIER", offsets.software);
    this.mask = wordRegister("IMR", offsets.mask);
    this.pending = wordRegister("PR", offsets.pending);
    const registers = [this.mask, software, this.pending];
    const bank = (this.bank = new RegisterBank(context, registers));
    bank
      .onWrite(this.pending, (written, previous) => bank.set(this.pending, previous & ~written))
      .onWrite(software, (written) => {
        bank.set(software, 0);
        this.latch(written);
      });
    const base = baseOf(context.device);
    const peripheral = updating(bank, () => this.update());
    for (const { offset } of registers)
      context.mapRegisters({ base: base + offset, size: 4 }, peripheral, base);

    for (const [interrupt, lines] of PIN_LINES) {
      const signal = context.signals.interrupt(interrupt);
      this.outputs.set(lines, signal.output());
      signal.onChange((asserted) => {
        if (asserted && !this.isPending(lines)) this.latch(lines);
      });
    }
  }

  private isPending(lines: number): boolean {
    return (this.bank.get(this.pending) & this.bank.get(this.mask) & lines) !== 0;
  }

  private latch(lines: number): void {
    const { bank } = this;
    bank.set(this.pending, bank.get(this.pending) | (lines & bank.get(this.mask)));
    this.update();
  }

  private update(): void {
    for (const [lines, output] of this.outputs) output.set(this.isPending(lines));
  }
}

export const exti: Provider<ExtiConfig> = {
  compatible: "st,stm32-exti",
  model: (context) => new ExtiModel(context),
};
