import type { Provider } from "@cache-device/core";
import {
  Pacer,
  partialRegister,
  RegisterBank,
  Slowdown,
  wordRegister,
  type ModelContext,
  type Paced,
} from "@cache-device/core/model";
import { BlockModel } from "../support/block-model.js";
import { status, strobe } from "../support/fields.js";
import { interruptOutputOf, requestOutputOf, type RequestConfig } from "../support/wiring.js";

const REGISTER_BLOCK_SIZE = 0x5c;
/** The value of ADCH that stops conversions. */
const NO_INPUT = 0x1f;
/** In nanoseconds, whatever the clock, sample time and averaging. */
const CONVERSION_TIME = 10_000;

export const ADC = {
  HC0: partialRegister({
    name: "HC0",
    offset: 0x00,
    reset: NO_INPUT,
    fields: { ADCH: { lsb: 0, width: 5 }, AIEN: { lsb: 7 } },
  }),
  HS: partialRegister({ name: "HS", offset: 0x20, fields: { COCO0: status(0) } }),
  R0: partialRegister({ name: "R0", offset: 0x24, fields: { CDATA: status(0, 12) } }),
  CFG: partialRegister({
    name: "CFG",
    offset: 0x44,
    fields: { MODE: { lsb: 2, width: 2 }, ADTRG: { lsb: 13 } },
  }),
  GC: partialRegister({
    name: "GC",
    offset: 0x48,
    fields: { DMAEN: { lsb: 1 }, ADCO: { lsb: 6 }, CAL: strobe(7) },
  }),
  GS: partialRegister({ name: "GS", offset: 0x4c, fields: { ADACT: status(0), FLAGS: status(1, 2) } }),
};
/** The channels that only hardware triggers use, and the values for comparing and trimming. */
const UNUSED = [
  ...[1, 2, 3, 4, 5, 6, 7].map((channel) => wordRegister(`HC${channel}`, 4 * channel, NO_INPUT)),
  ...["CV", "OFS", "CAL"].map((name, index) => wordRegister(name, 0x50 + 4 * index)),
];

const { HC0, R0, CFG, GC, GS } = ADC;
const { COCO0 } = ADC.HS.fields;

/** An ADC that software starts, once or continuously. Its input is a ramp, and it waits until each result is read. */
class AdcModel extends BlockModel<RequestConfig> implements Paced {
  private readonly interrupt = interruptOutputOf(this.context);
  private readonly request = requestOutputOf(this.context);
  private readonly pacer = new Pacer(this.context.clock, this);
  private readonly slowdown = Slowdown.of(this.context.signals);
  private samples = 0;

  constructor(context: ModelContext<RequestConfig>) {
    super(context, REGISTER_BLOCK_SIZE);
  }

  canStep(): boolean {
    const { bank } = this;
    // Where no time passes, a circular transfer would take samples for ever.
    const isEndless = !this.context.clock.isRunning && this.streams;
    return bank.get(GS.fields.ADACT) === 1 && bank.get(COCO0) === 0 && !isEndless;
  }

  stepTime(): number {
    return CONVERSION_TIME * (this.streams ? this.slowdown.factor : 1);
  }

  step(): void {
    const { bank } = this;
    if (this.streams) this.slowdown.count(false);
    bank.set(R0.fields.CDATA, ++this.samples % 2 ** (8 + 2 * bank.get(CFG.fields.MODE)));
    bank.set(GS.fields.ADACT, bank.get(GC.fields.ADCO));
    bank.set(COCO0, 1);
    this.update();
  }

  protected createBank(): RegisterBank {
    const bank: RegisterBank = new RegisterBank(this.context, [...Object.values(ADC), ...UNUSED])
      .onWrite(HC0, (value) => {
        bank.set(COCO0, 0);
        bank.set(GS.fields.ADACT, HC0.fields.ADCH.get(value) !== NO_INPUT && !bank.get(CFG.fields.ADTRG));
      })
      .onWrite(GC, (value) => {
        if (GC.fields.CAL.get(value)) bank.set(COCO0, 1);
      })
      .onRead(R0, (result) => {
        bank.set(COCO0, 0);
        this.update();
        return result;
      });
    return bank;
  }

  protected update(): void {
    const { bank } = this;
    this.request.set((bank.get(COCO0) & bank.get(GC.fields.DMAEN)) !== 0);
    this.interrupt.set((bank.get(COCO0) & bank.get(HC0.fields.AIEN)) !== 0);
    this.pacer.update();
  }

  private get streams(): boolean {
    return (this.bank.get(GC.fields.ADCO) & this.bank.get(GC.fields.DMAEN)) === 1;
  }
}

export const adc: Provider<RequestConfig> = {
  compatible: "nxp,mcux-12b1msps-sar",
  model: (context) => new AdcModel(context),
};
