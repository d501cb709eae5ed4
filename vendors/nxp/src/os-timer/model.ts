import type { Provider } from "@cache-device/core";
import {
  configOf,
  partialRegister,
  RegisterBank,
  wordRegister,
  type ModelContext,
} from "@cache-device/core/model";
import { type ResetConfig } from "../clocks/model.js";
import { status, sticky } from "../support/fields.js";
import { TimerModel } from "../support/timer-model.js";
import { type InterruptConfig } from "../support/wiring.js";

type OsTimerConfig = InterruptConfig & ResetConfig;

const REGISTER_BLOCK_SIZE = 0x1000;
export const OS_TIMER = {
  EVTIMERL: wordRegister("EVTIMERL", 0x00),
  EVTIMERH: wordRegister("EVTIMERH", 0x04),
  MATCH_L: wordRegister("MATCH_L", 0x10),
  MATCH_H: wordRegister("MATCH_H", 0x14),
  OSEVENT_CTRL: partialRegister({
    name: "OSEVENT_CTRL",
    offset: 0x1c,
    fields: { INTRFLAG: sticky(0), INTENA: { lsb: 1 }, MATCH_WR_RDY: status(2) },
  }),
};
const { EVTIMERL, EVTIMERH, MATCH_L, MATCH_H } = OS_TIMER;
const { INTRFLAG, INTENA } = OS_TIMER.OSEVENT_CTRL.fields;

const toGray = (count: number): bigint => BigInt(count) ^ (BigInt(count) >> 1n);

function fromGray(code: bigint): number {
  let count = 0n;
  for (let rest = code; rest > 0n; rest >>= 1n) count ^= rest;
  return Number(count);
}

/** The OS event timer: a 64-bit count and its match, both in Gray code. It counts from its first use. */
class OsTimerModel extends TimerModel<OsTimerConfig> {
  /** The tick at which the count was last 0. */
  private origin = 0;
  /** The tick at which the count matches. A match that had passed when it was written never comes. */
  private matchTick = Infinity;

  constructor(context: ModelContext<OsTimerConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
  }

  protected createBank(): RegisterBank {
    const { clocks, counter } = this;
    counter.setFrequency(clocks.frequencyOf("os timer"));
    clocks.onChange(() => this.update());
    clocks.onReset(configOf(this.context.device).reset, () => this.reset());
    return new RegisterBank(this.context, Object.values(OS_TIMER))
      .onRead(EVTIMERL, () => {
        counter.noteRead();
        return Number(BigInt.asUintN(32, toGray(counter.ticks - this.origin)));
      })
      .onRead(EVTIMERH, () => Number(toGray(counter.ticks - this.origin) >> 32n))
      .onWrite(MATCH_L, () => this.setMatch())
      .onWrite(MATCH_H, () => this.setMatch());
  }

  protected update(): void {
    const { bank, counter } = this;
    if (counter.ticks >= this.matchTick) {
      bank.set(INTRFLAG, 1);
      this.matchTick = Infinity;
    }
    counter.setFrequency(this.clocks.frequencyOf("os timer"));
    counter.setEvent(this.matchTick);
    this.interrupt.set((bank.get(INTRFLAG) & bank.get(INTENA)) !== 0);
  }

  private setMatch(): void {
    const tick =
      this.origin + fromGray((BigInt(this.bank.get(MATCH_H)) << 32n) | BigInt(this.bank.get(MATCH_L)));
    this.matchTick = tick > this.counter.ticks ? tick : Infinity;
  }

  private reset(): void {
    for (const register of Object.values(OS_TIMER)) this.bank.set(register, register.reset);
    [this.origin, this.matchTick] = [this.counter.ticks, Infinity];
    this.update();
  }
}

export const osTimer: Provider<OsTimerConfig> = {
  compatible: "nxp,os-timer",
  model: (context) => new OsTimerModel(context),
};
