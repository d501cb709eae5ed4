import type { Provider } from "@cache-device/core";
import { RegisterBank, type ModelContext, type SignalOutput } from "@cache-device/core/model";
import { TimerModel } from "../support/timer-model.js";
import { DMAMUX_TRIGGERS, type InterruptConfig } from "../support/wiring.js";
import { CHANNEL_REGISTERS, LTMR64H, LTMR64L, MCR, REGISTER_BLOCK_SIZE } from "./registers.js";

/** The periodic interrupt timer: four down-counters, each of which also triggers the DMAMUX channel of its number. */
class PitModel extends TimerModel<InterruptConfig> {
  private triggers: SignalOutput[] = [];
  private readonly counts = CHANNEL_REGISTERS.map(() => 0);
  /** The tick up to which `counts` and the flags are up to date. */
  private countedUntil = 0;

  constructor(context: ModelContext<InterruptConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
  }

  override write(offset: number, size: number, value: number): void {
    this.catchUp();
    super.write(offset, size, value);
  }

  protected createBank(): RegisterBank {
    const { context } = this;
    this.clocks.onChange(() => this.update());
    this.triggers = CHANNEL_REGISTERS.map((_, number) =>
      context.signals.request(DMAMUX_TRIGGERS, number).output(),
    );
    const perChannel = CHANNEL_REGISTERS.flatMap((registers) => Object.values(registers));
    const bank = new RegisterBank(context, [MCR, LTMR64H, LTMR64L, ...perChannel]).onRead(LTMR64H, () => {
      const high = this.readCount(1);
      bank.set(LTMR64L, this.counts[0]!);
      return high;
    });
    for (const [number, { LDVAL, CVAL, TCTRL }] of CHANNEL_REGISTERS.entries()) {
      const { TEN } = TCTRL.fields;
      bank.onRead(CVAL, () => this.readCount(number));
      bank.onWrite(TCTRL, (value, previous) => {
        if (TEN.get(value) && !TEN.get(previous)) this.counts[number] = bank.get(LDVAL);
      });
    }
    return bank;
  }

  protected update(): void {
    const { bank, counter } = this;
    this.catchUp();
    counter.setFrequency(bank.get(MCR.fields.MDIS) ? 0 : this.clocks.frequencyOf("perclk"));
    const waits = CHANNEL_REGISTERS.map(({ TCTRL: { fields } }, number) =>
      bank.get(fields.TEN) && !bank.get(fields.CHN) ? this.counts[number]! + 1 : Infinity,
    );
    counter.setEvent(this.countedUntil + Math.min(...waits));
    this.interrupt.set(
      CHANNEL_REGISTERS.some(({ TCTRL, TFLG }) => bank.get(TCTRL.fields.TIE) & bank.get(TFLG.fields.TIF)),
    );
  }

  private readCount(number: number): number {
    this.catchUp();
    this.counter.noteRead();
    return this.counts[number]!;
  }

  private catchUp(): void {
    const { bank, counts } = this;
    const elapsed = this.counter.ticks - this.countedUntil;
    if (elapsed <= 0) return;
    this.countedUntil += elapsed;
    // A chained channel counts the expiries of the channel before it.
    let expiries = 0;
    for (const [number, { LDVAL, TCTRL, TFLG }] of CHANNEL_REGISTERS.entries()) {
      const steps = bank.get(TCTRL.fields.TEN) * (bank.get(TCTRL.fields.CHN) ? expiries : elapsed);
      const period = bank.get(LDVAL) + 1;
      expiries = Math.max(0, Math.ceil((steps - counts[number]!) / period));
      counts[number]! += expiries * period - steps;
      if (expiries === 0) continue;
      bank.set(TFLG.fields.TIF, 1);
      this.triggers[number]!.pulse();
    }
  }
}

export const pit: Provider<InterruptConfig> = {
  compatible: "nxp,pit",
  model: (context) => new PitModel(context),
};
