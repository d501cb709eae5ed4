import type { Provider } from "@cache-device/core";
import { RegisterBank, type Field, type ModelContext } from "@cache-device/core/model";
import { TimerModel } from "../support/timer-model.js";
import { type InterruptConfig } from "../support/wiring.js";
import { GPT, REGISTER_BLOCK_SIZE } from "./registers.js";

const { CR, PR, SR, IR, OCR1, OCR2, OCR3, CNT } = GPT;
const { EN, ENMOD, CLKSRC, FRR, SWR } = CR.fields;
const FULL_PERIOD = 2 ** 32;
const [SLOW_CRYSTAL, FAST_CRYSTAL] = [32_768, 24e6];

/** A general-purpose timer: its counter and its three output compares. */
class GptModel extends TimerModel<InterruptConfig> {
  private count = 0;
  /** The tick up to which `count` and the flags are up to date. */
  private countedUntil = 0;

  constructor(context: ModelContext<InterruptConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
  }

  override write(offset: number, size: number, value: number): void {
    this.catchUp();
    super.write(offset, size, value);
  }

  protected createBank(): RegisterBank {
    this.clocks.onChange(() => this.update());
    return new RegisterBank(this.context, Object.values(GPT))
      .onWrite(CR, (value, previous) => {
        if (SWR.get(value)) this.reset();
        if (ENMOD.get(value) && EN.get(value) && !EN.get(previous)) this.count = 0;
      })
      .onWrite(OCR1, () => {
        if (!this.bank.get(FRR)) this.count = 0;
      })
      .onRead(CNT, () => {
        this.catchUp();
        this.counter.noteRead();
        return this.count;
      });
  }

  protected update(): void {
    const { bank, counter } = this;
    this.catchUp();
    counter.setFrequency(bank.get(EN) ? this.sourceFrequency() / (bank.get(PR.fields.PRESCALER) + 1) : 0);
    const waits = this.ticksUntilFlags().map(([flag, ticks]) => (bank.get(flag) ? Infinity : ticks));
    counter.setEvent(this.countedUntil + Math.min(...waits));
    this.interrupt.set((bank.get(SR) & bank.get(IR)) !== 0);
  }

  private reset(): void {
    for (const register of Object.values(GPT)) this.bank.set(register, register.reset);
    this.count = 0;
  }

  private catchUp(): void {
    const elapsed = this.counter.ticks - this.countedUntil;
    if (elapsed <= 0) return;
    for (const [flag, ticks] of this.ticksUntilFlags()) if (ticks <= elapsed) this.bank.set(flag, 1);
    this.count = (this.count + elapsed) % this.period();
    this.countedUntil += elapsed;
  }

  /** In restart mode the count goes back to 0 after it has matched the first compare. */
  private period(): number {
    return this.bank.get(FRR) ? FULL_PERIOD : this.bank.get(OCR1) + 1;
  }

  /** A flag rises as the count leaves the value that it waits for. */
  private ticksUntilFlags(): [Field, number][] {
    const { bank, count } = this;
    const period = this.period();
    const until = (value: number): number =>
      value < period ? ((value - (count % period) + period) % period) + 1 : Infinity;
    return [
      [SR.fields.OF1, until(bank.get(OCR1))],
      [SR.fields.OF2, until(bank.get(OCR2))],
      [SR.fields.OF3, until(bank.get(OCR3))],
      [SR.fields.ROV, until(FULL_PERIOD - 1)],
    ];
  }

  private sourceFrequency(): number {
    const peripheral = this.clocks.frequencyOf("perclk");
    const crystal = FAST_CRYSTAL / (this.bank.get(PR.fields.PRESCALER24M) + 1);
    return [0, peripheral, peripheral, 0, SLOW_CRYSTAL, crystal][this.bank.get(CLKSRC)] ?? 0;
  }
}

export const gpt: Provider<InterruptConfig> = {
  compatible: "nxp,imx-gpt",
  model: (context) => new GptModel(context),
};
