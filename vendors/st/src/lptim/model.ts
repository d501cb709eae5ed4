import {
  configOf,
  RegisterBank,
  type ModelContext,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { quietly } from "../support/bank.js";
import { RequestOutput, triggerOf } from "../support/requests.js";
import { WrappingCounter } from "../timer/counter.js";
import { LPTIM } from "./registers.js";

export interface LptimConfig {
  /** The name of its kernel clock. */
  readonly clock: string;
  readonly interrupt: number;
}

const { ISR, ICR, IER, CFGR, CR, CMP, ARR, CNT } = LPTIM;
const { CMPM, ARRM, CMPOK, ARROK } = ISR.fields;
const { ENABLE, SNGSTRT, CNTSTRT, COUNTRST } = CR.fields;

/** A low-power timer, counting its kernel clock. */
export class LptimModel {
  readonly registers: Peripheral;
  private readonly bank: RegisterBank;
  private readonly frequency: () => number;
  private readonly counter: WrappingCounter;
  private readonly interrupt: SignalOutput;
  private readonly trigger: RequestOutput;
  private mode: "stopped" | "once" | "continuous" = "stopped";

  constructor(context: ModelContext<LptimConfig>) {
    const { clock, signals, device } = context;
    const config = configOf(device);
    const refresh = (): void => this.upToDate(() => undefined);
    this.frequency = clockOf(context, config.clock);
    this.counter = new WrappingCounter(clock, refresh);
    this.interrupt = signals.interrupt(config.interrupt).output();
    this.trigger = new RequestOutput(signals, [triggerOf(device.name)], refresh);
    const bank = (this.bank = new RegisterBank(quietly(context), Object.values(LPTIM)));
    bank
      .onWrite(ICR, (written) => bank.set(ISR, bank.get(ISR) & ~written))
      .onWrite(CMP, () => bank.set(CMPOK, 1))
      .onWrite(ARR, () => bank.set(ARROK, 1))
      .onWrite(CR, (written) => this.control(written))
      .onRead(CNT, () => {
        this.counter.noteRead();
        return this.counter.position;
      });
    this.registers = {
      nameAt: (offset) => bank.nameAt(offset),
      read: (offset, size) => this.upToDate(() => bank.read(offset, size)),
      write: (offset, size, value) => this.upToDate(() => bank.write(offset, size, value)),
    };
  }

  private control(written: number): void {
    if (!ENABLE.get(written)) this.mode = "stopped";
    else if (CNTSTRT.get(written)) this.mode = "continuous";
    else if (SNGSTRT.get(written)) this.mode = "once";
    if (!ENABLE.get(written) || COUNTRST.get(written)) this.counter.position = 0;
  }

  private upToDate<Result>(access: () => Result): Result {
    const { bank, counter } = this;
    const progress = counter.advance();
    if (progress?.reached(bank.get(CMP))) bank.set(CMPM, 1);
    if (progress?.reached(bank.get(ARR))) {
      bank.set(ARRM, 1);
      if (this.mode === "once") [this.mode, counter.position] = ["stopped", 0];
      this.trigger.pulse();
    }
    const result = access();
    this.interrupt.set((bank.get(ISR) & bank.get(IER)) !== 0);
    const hertz = this.frequency() / 2 ** bank.get(CFGR.fields.PRESC) / this.trigger.slowdown;
    counter.configure(this.mode === "stopped" ? 0 : hertz, bank.get(ARR) + 1);
    // A flag that is already set needs no alarm.
    counter.wakeAt([
      ...(bank.get(CMPM) ? [] : [bank.get(CMP)]),
      ...(bank.get(ARRM) && !this.trigger.isArmed ? [] : [bank.get(ARR)]),
    ]);
    return result;
  }
}
