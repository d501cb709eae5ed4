import {
  configOf,
  RegisterBank,
  type ModelContext,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { partOf, quietly, updating } from "../support/bank.js";
import { durationOf } from "../support/time.js";
import { ADC, COMMON, OTHER_REGISTERS } from "./registers.js";
import { Sampler, samplingCodeOf, type AdcConfig, type SamplerOwner } from "./sampler.js";

const { ISR, IER, CR, CFGR, CFGR2, SMPR1, SMPR2, SQR1, DR } = ADC;
const { ADRDY, EOSMP, EOC, EOS, JEOC, JEOS, LDORDY } = ISR.fields;
const { ADEN, ADDIS, ADSTART, JADSTART, ADSTP, JADSTP, ADVREGEN, ADCAL } = CR.fields;
const { DMNGT, RES, EXTSEL, EXTEN, CONT } = CFGR.fields;
const { CKMODE, PRESC, DAMDF } = COMMON.CCR.fields;

/** By CFGR.RES, by a channel's SMP field, and by CCR.PRESC. */
const RESOLUTIONS = [16, 14, 12, 10, 8, 14, 12, 8];
const SAMPLING_CYCLES = [1.5, 2.5, 8.5, 16.5, 32.5, 64.5, 387.5, 810.5];
const PRESCALERS = [1, 2, 4, 6, 8, 10, 12, 16, 32, 64, 128, 256];

/** One converter of the STM32H7. It gives a ramp. */
export class Converter implements SamplerOwner {
  readonly registers: Peripheral;
  private readonly bank: RegisterBank;
  private readonly sampler: Sampler;
  private readonly interrupt: SignalOutput;
  private readonly kernelClock: () => number;
  private readonly busClock: () => number;

  constructor(
    context: ModelContext<AdcConfig>,
    number: number,
    private readonly common: RegisterBank,
  ) {
    const { interrupt, converters, triggers } = configOf(context.device);
    this.kernelClock = clockOf(context, "adc");
    this.busClock = clockOf(context, "ahb");
    this.sampler = new Sampler(context, converters[number] ?? [], triggers, this);
    this.interrupt = context.signals.interrupt(interrupt).output();
    const owner = quietly(partOf(context, `converter${number}`));
    this.bank = new RegisterBank(owner, [...Object.values(ADC), ...OTHER_REGISTERS])
      .onWrite(CR, (written, previous) => this.control(written, previous))
      .onWrite(ISR, (flags) => {
        if (!EOC.get(flags)) this.sampler.release();
      })
      .onRead(DR, () => this.takeResult());
    this.registers = updating(this.bank, () => {
      this.sampler.update();
      this.updateInterrupt();
    });
  }

  get flags(): number {
    return this.bank.get(ISR);
  }

  takeResult(): number {
    const result = this.bank.get(DR);
    this.bank.set(EOC, 0);
    this.sampler.release();
    this.updateInterrupt();
    return result;
  }

  sequenceLength(): number {
    return this.bank.get(SQR1.fields.L) + 1;
  }

  /** Every channel is taken to have the sampling time of the sequence's first. */
  conversionTime(): number {
    const { bank, common } = this;
    const code = samplingCodeOf(bank.get(SQR1.fields.SQ1), bank.get(SMPR1), bank.get(SMPR2));
    const oversampling = bank.get(CFGR2.fields.ROVSE) ? bank.get(CFGR2.fields.OVSR) + 1 : 1;
    const cycles = (SAMPLING_CYCLES[code]! + (this.resolution + 1) / 2) * oversampling;
    const hertz = common.get(CKMODE)
      ? this.busClock() / 2 ** (common.get(CKMODE) - 1)
      : this.kernelClock() / (PRESCALERS[common.get(PRESC)] ?? 1);
    // Revision V of the chip halves the clock once more.
    return durationOf(cycles, hertz / 2);
  }

  isContinuous(): boolean {
    return this.bank.get(CONT) === 1;
  }

  usesDma(): boolean {
    return this.bank.get(DMNGT) % 2 === 1 || this.common.get(DAMDF) !== 0;
  }

  converted(count: number, endsSequence: boolean): void {
    const { bank } = this;
    bank.set(DR, count % 2 ** this.resolution);
    bank.set(ISR, bank.get(ISR) | EOSMP.mask | EOC.mask | EOS.set(0, endsSequence));
    if (endsSequence && !bank.get(CONT) && !bank.get(EXTEN)) bank.set(ADSTART, 0);
    // DMA takes the result before the CPU can see its flag.
    this.sampler.update();
    this.updateInterrupt();
  }

  private get resolution(): number {
    return RESOLUTIONS[this.bank.get(RES)]!;
  }

  /** Commands end at once, and a 0 written to ADEN or ADSTART does nothing. */
  private control(written: number, previous: number): void {
    const { bank, sampler } = this;
    const isEnabled = ADEN.get(written | previous) === 1 && !ADDIS.get(written);
    const isStarted = isEnabled && ADSTART.get(written | previous) === 1 && !ADSTP.get(written);
    for (const command of [ADDIS, ADSTP, JADSTART, JADSTP, ADCAL]) bank.set(command, 0);
    bank.set(ADEN, isEnabled);
    bank.set(ADSTART, isStarted);
    bank.set(LDORDY, ADVREGEN.get(written));
    if (isEnabled && !ADEN.get(previous)) bank.set(ADRDY, 1);
    if (isEnabled && JADSTART.get(written)) bank.set(ISR, bank.get(ISR) | JEOC.mask | JEOS.mask);

    if (isStarted === (ADSTART.get(previous) === 1)) return;
    sampler.stop();
    if (isStarted && bank.get(EXTEN)) sampler.awaitTrigger(bank.get(EXTSEL));
    else if (isStarted) sampler.start();
  }

  private updateInterrupt(): void {
    this.interrupt.set((this.bank.get(ISR) & this.bank.get(IER)) !== 0);
  }
}
