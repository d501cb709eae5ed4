import {
  configOf,
  RegisterBank,
  type ModelContext,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { COMMON_OFFSET, CONVERTER_STRIDE } from "../adc/registers.js";
import { Sampler, samplingCodeOf, type AdcConfig, type SamplerOwner } from "../adc/sampler.js";
import { clockOf } from "../rcc/model.js";
import { decoding, partOf, quietly } from "../support/bank.js";
import { durationOf } from "../support/time.js";
import { ADC, COMMON, OTHER_REGISTERS } from "./registers.js";

const { SR, CR1, CR2, SMPR1, SMPR2, SQR1, SQR3, DR } = ADC;
const { EOC, JEOC, STRT } = SR.fields;
const { EOCIE, JEOCIE, SCAN, RES } = CR1.fields;
const { ADON, CONT, DMA, EOCS, JSWSTART, EXTSEL, EXTEN, SWSTART } = CR2.fields;
const { CCR, CDR } = COMMON;

/** By a channel's SMP field. */
const SAMPLING_CYCLES = [3, 15, 28, 56, 84, 112, 144, 480];

/** One converter of the STM32F7. It gives a ramp. */
class Converter implements SamplerOwner {
  readonly bank: RegisterBank;
  private readonly sampler: Sampler;
  private readonly interrupt: SignalOutput;
  private readonly busClock: () => number;

  constructor(
    context: ModelContext<AdcConfig>,
    private readonly number: number,
    private readonly common: RegisterBank,
  ) {
    const config = configOf(context.device);
    this.busClock = clockOf(context, "apb2");
    this.interrupt = context.signals.interrupt(config.interrupt).output();
    this.sampler = new Sampler(context, config.converters[number] ?? [], config.triggers, this);
    this.bank = new RegisterBank(quietly(partOf(context, `converter${number}`)), [
      ...Object.values(ADC),
      ...OTHER_REGISTERS,
    ])
      // A written 0 clears a flag, and a 1 leaves it.
      .onWrite(SR, (written, previous) => {
        this.bank.set(SR, written & previous);
        if (!EOC.get(written)) this.sampler.release();
        this.updateInterrupt();
      })
      .onWrite(CR1, () => this.updateInterrupt())
      .onWrite(CR2, (written) => this.control(written))
      .onRead(DR, (result) => {
        this.bank.set(EOC, 0);
        this.sampler.release();
        this.updateInterrupt();
        return result;
      });
  }

  sequenceLength(): number {
    return this.bank.get(SCAN) ? this.bank.get(SQR1.fields.L) + 1 : 1;
  }

  conversionTime(): number {
    const { bank } = this;
    const code = samplingCodeOf(bank.get(SQR3.fields.SQ1), bank.get(SMPR2), bank.get(SMPR1));
    const divider = 2 * (this.common.get(CCR.fields.ADCPRE) + 1);
    return durationOf((SAMPLING_CYCLES[code]! + this.resolution) * divider, this.busClock());
  }

  isContinuous(): boolean {
    return this.bank.get(CONT) === 1;
  }

  usesDma(): boolean {
    return this.bank.get(DMA) === 1 || (this.number === 0 && this.common.get(CCR.fields.DMA) !== 0);
  }

  converted(count: number, endsSequence: boolean): void {
    const { bank } = this;
    bank.set(DR, count % 2 ** this.resolution);
    bank.set(STRT, 1);
    if (endsSequence || bank.get(EOCS)) bank.set(EOC, 1);
    this.sampler.update();
    this.updateInterrupt();
  }

  private get resolution(): number {
    return 12 - 2 * this.bank.get(RES);
  }

  private control(written: number): void {
    const { sampler } = this;
    if (!ADON.get(written)) return sampler.stop();
    if (JSWSTART.get(written)) this.bank.set(JEOC, 1);
    if (EXTEN.get(written)) sampler.awaitTrigger(EXTSEL.get(written));
    if (SWSTART.get(written)) sampler.start();
    sampler.update();
    this.updateInterrupt();
  }

  private updateInterrupt(): void {
    const { bank } = this;
    this.interrupt.set(((bank.get(EOC) & bank.get(EOCIE)) | (bank.get(JEOC) & bank.get(JEOCIE))) === 1);
  }
}

/** The three converters of the STM32F7, and the registers that they share. */
export class F7AdcModel {
  readonly registers: Peripheral;

  constructor(context: ModelContext<AdcConfig>) {
    const shared = new RegisterBank(quietly(context), Object.values(COMMON));
    const banks = configOf(context.device).converters.map(
      (_, number) => new Converter(context, number, shared).bank,
    );
    // In a multiple mode the first converter paces the others, and they give the same ramp.
    shared.onRead(CDR, () => banks[0]!.read(DR.offset, 4) * (1 + 2 ** 16));
    this.registers = decoding((offset) => {
      const bank = banks[Math.floor(offset / CONVERTER_STRIDE)];
      return bank ? [bank, offset % CONVERTER_STRIDE] : [shared, offset - COMMON_OFFSET];
    });
  }
}
