import {
  configOf,
  RegisterBank,
  type ModelContext,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { partOf, quietly, updating } from "../shared/bank.js";
import { Pacer, type Paced } from "../shared/pacer.js";
import { RequestInput, RequestOutput, triggerOf, type RequestLine } from "../shared/requests.js";
import { durationOf, MICROSECOND } from "../shared/time.js";
import { ADC, COMMON, OTHER_REGISTERS } from "./registers.js";

export interface AdcConfig {
  readonly interrupt: number;
  /** The DMA requests of each of the block's converters. */
  readonly converters: readonly (readonly RequestLine[])[];
  /** The timers that can start a sequence, by CFGR.EXTSEL. */
  readonly triggers: Readonly<Record<number, string>>;
}

const { ISR, IER, CR, CFGR, CFGR2, SMPR1, SMPR2, SQR1, DR } = ADC;
const { ADRDY, EOSMP, EOC, EOS, JEOC, JEOS, LDORDY } = ISR.fields;
const { ADEN, ADDIS, ADSTART, JADSTART, ADSTP, JADSTP, ADVREGEN, ADCAL } = CR.fields;
const { DMNGT, RES, EXTSEL, EXTEN, CONT } = CFGR.fields;
const { CKMODE, PRESC, DAMDF } = COMMON.CCR.fields;

/** By CFGR.RES, by a channel's SMP field, and by CCR.PRESC. */
const RESOLUTIONS = [16, 14, 12, 10, 8, 14, 12, 8];
const SAMPLING_CYCLES = [1.5, 2.5, 8.5, 16.5, 32.5, 64.5, 387.5, 810.5];
const PRESCALERS = [1, 2, 4, 6, 8, 10, 12, 16, 32, 64, 128, 256];
const CHANNELS_PER_SMPR = 10;
/** Each sample is an alarm, so a faster converter would only make a run slower. */
const MIN_CONVERSION_TIME = 10 * MICROSECOND;

/** One converter. It gives a ramp, and waits for each result to be read, so it never overruns. */
export class Converter implements Paced {
  readonly registers: Peripheral;
  private readonly bank: RegisterBank;
  private readonly pacer: Pacer;
  private readonly interrupt: SignalOutput;
  private readonly request: RequestOutput;
  private readonly trigger: RequestInput;
  private readonly kernelClock: () => number;
  private readonly busClock: () => number;
  /** The conversions that the present sequence has yet to make. */
  private left = 0;
  private sample = 0;

  constructor(
    private readonly context: ModelContext<AdcConfig>,
    number: number,
    private readonly common: RegisterBank,
  ) {
    const { interrupt, converters } = configOf(context.device);
    this.kernelClock = clockOf(context, "adc");
    this.busClock = clockOf(context, "ahb");
    this.pacer = new Pacer(context.clock, this);
    this.interrupt = context.signals.interrupt(interrupt).output();
    this.request = new RequestOutput(context.signals, converters[number] ?? []);
    this.trigger = new RequestInput(context.signals, () => {
      if (this.left === 0) this.beginSequence();
      this.update();
    });
    const owner = quietly(partOf(context, `converter${number}`));
    this.bank = new RegisterBank(owner, [...Object.values(ADC), ...OTHER_REGISTERS])
      .onWrite(CR, (written, previous) => this.control(written, previous))
      .onRead(DR, () => this.takeResult());
    this.registers = updating(this.bank, () => this.update());
  }

  get flags(): number {
    return this.bank.get(ISR);
  }

  takeResult(): number {
    const result = this.bank.get(DR);
    this.bank.set(EOC, 0);
    this.request.set(false);
    this.update();
    return result;
  }

  canStep(): boolean {
    return this.left > 0 && !this.bank.get(EOC);
  }

  /** Every channel is taken to have the sampling time of the sequence's first. */
  stepTime(): number {
    const { bank, common } = this;
    const channel = bank.get(SQR1.fields.SQ1);
    const code =
      (bank.get(channel < CHANNELS_PER_SMPR ? SMPR1 : SMPR2) >>> (3 * (channel % CHANNELS_PER_SMPR))) & 7;
    const oversampling = bank.get(CFGR2.fields.ROVSE) ? bank.get(CFGR2.fields.OVSR) + 1 : 1;
    const cycles = (SAMPLING_CYCLES[code]! + (this.resolution + 1) / 2) * oversampling;
    const hertz = common.get(CKMODE)
      ? this.busClock() / 2 ** (common.get(CKMODE) - 1)
      : this.kernelClock() / (PRESCALERS[common.get(PRESC)] ?? 1);
    // Revision V of the chip halves the clock once more.
    return Math.max(durationOf(cycles, hertz / 2), MIN_CONVERSION_TIME);
  }

  step(): void {
    const { bank } = this;
    bank.set(DR, ++this.sample % 2 ** this.resolution);
    bank.set(ISR, bank.get(ISR) | EOSMP.mask | EOC.mask);
    if (--this.left === 0) {
      bank.set(EOS, 1);
      if (bank.get(CONT) || (bank.get(EXTEN) && !this.context.clock.isRunning)) this.beginSequence();
      else if (!bank.get(EXTEN)) bank.set(ADSTART, 0);
    }
    this.update();
  }

  private get resolution(): number {
    return RESOLUTIONS[this.bank.get(RES)]!;
  }

  private beginSequence(): void {
    this.left = this.bank.get(SQR1.fields.L) + 1;
  }

  /** Commands end at once, and a 0 written to ADEN or ADSTART does nothing. */
  private control(written: number, previous: number): void {
    const { bank, context } = this;
    const isEnabled = ADEN.get(written | previous) === 1 && !ADDIS.get(written);
    const isStarted = isEnabled && ADSTART.get(written | previous) === 1 && !ADSTP.get(written);
    for (const command of [ADDIS, ADSTP, JADSTART, JADSTP, ADCAL]) bank.set(command, 0);
    bank.set(ADEN, isEnabled);
    bank.set(ADSTART, isStarted);
    bank.set(LDORDY, ADVREGEN.get(written));
    if (isEnabled && ADEN.get(written) && !ADEN.get(previous)) bank.set(ADRDY, 1);
    if (isEnabled && JADSTART.get(written)) bank.set(ISR, bank.get(ISR) | JEOC.mask | JEOS.mask);

    // Where no time passes no timer counts, so a trigger is taken to come whenever one is awaited.
    const awaitsTrigger = isStarted && bank.get(EXTEN) !== 0 && context.clock.isRunning;
    const timer = configOf(context.device).triggers[bank.get(EXTSEL)];
    this.trigger.select(awaitsTrigger && timer ? triggerOf(timer) : undefined);
    if (!isStarted) this.left = 0;
    else if (!ADSTART.get(previous) && !awaitsTrigger) this.beginSequence();
  }

  private update(): void {
    const { bank } = this;
    const usesDma = bank.get(DMNGT) % 2 === 1 || this.common.get(DAMDF) !== 0;
    this.request.set(usesDma && bank.get(EOC) === 1);
    this.interrupt.set((bank.get(ISR) & bank.get(IER)) !== 0);
    this.pacer.update();
  }
}
