import {
  configOf,
  Pacer,
  RegisterBank,
  type ModelContext,
  type Paced,
  type Peripheral,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { quietly, updating } from "../support/bank.js";
import { SerialOutputs, type SerialWiring } from "../support/requests.js";
import { durationOf } from "../support/time.js";
import { I2C, OTHER_REGISTERS } from "./registers.js";

const { CR1, CR2, TIMINGR, ISR, ICR, RXDR, TXDR } = I2C;
const { PE, TXIE, RXIE, STOPIE, TCIE, TXDMAEN, RXDMAEN } = CR1.fields;
const { RD_WRN, START, STOP, NBYTES, RELOAD, AUTOEND } = CR2.fields;
const { TXE, TXIS, RXNE, STOPF, TC, TCR, BUSY } = ISR.fields;
const { SCLL, SCLH, PRESC } = TIMINGR.fields;

const INTERRUPTS = [
  [TXIS, TXIE],
  [RXNE, RXIE],
  [STOPF, STOPIE],
  [TC, TCIE],
  [TCR, TCIE],
] as const;
/** Eight bits and the acknowledgement. */
const CLOCKS_PER_BYTE = 9;

/** An I2C master. Every address has a device, which takes all that it is sent and answers with bytes that count up. */
export class I2cModel implements Paced {
  readonly registers: Peripheral;
  private readonly bank: RegisterBank;
  private readonly frequency: () => number;
  private readonly pacer: Pacer;
  private readonly outputs: SerialOutputs;
  private phase: "idle" | "address" | "data" | "held" = "idle";
  private reads = false;
  /** Of the NBYTES that were last asked for. */
  private left = 0;
  private counted = 0;

  constructor(context: ModelContext<SerialWiring>) {
    const config = configOf(context.device);
    this.frequency = clockOf(context, config.clock);
    this.pacer = new Pacer(context.clock, this);
    this.outputs = new SerialOutputs(context.signals, config);
    const bank = (this.bank = new RegisterBank(quietly(context), [
      ...Object.values(I2C),
      ...OTHER_REGISTERS,
    ]));
    bank
      .onWrite(CR1, (written) => {
        if (PE.get(written)) return;
        this.phase = "idle";
        bank.set(ISR, ISR.reset);
      })
      .onWrite(CR2, (written) => this.command(written))
      .onWrite(ICR, (written) => bank.set(STOPF, bank.get(STOPF) & ~ICR.fields.STOPCF.get(written)))
      .onWrite(TXDR, () => {
        bank.set(TXE, 0);
        this.outputs.transmit.set(false);
      })
      .onRead(RXDR, (byte) => {
        bank.set(RXNE, 0);
        this.outputs.receive.set(false);
        this.update();
        return byte;
      });
    this.registers = updating(bank, () => this.update());
  }

  canStep(): boolean {
    return this.phase === "address" || (this.phase === "data" && !this.bank.get(this.reads ? RXNE : TXE));
  }

  stepTime(): number {
    const { bank } = this;
    const cycles = (bank.get(PRESC) + 1) * (bank.get(SCLL) + bank.get(SCLH) + 2);
    return durationOf(CLOCKS_PER_BYTE * cycles, this.frequency());
  }

  step(): void {
    const { bank } = this;
    if (this.phase === "data") {
      this.left--;
      bank.set(this.reads ? RXNE : TXE, 1);
      if (this.reads) bank.set(RXDR, ++this.counted & 0xff);
    }
    this.phase = this.left > 0 ? "data" : "held";
    if (this.left === 0 && bank.get(RELOAD)) bank.set(TCR, 1);
    else if (this.left === 0 && bank.get(AUTOEND)) this.stop();
    else if (this.left === 0) bank.set(TC, 1);
    this.update();
  }

  private command(written: number): void {
    const { bank } = this;
    if (!bank.get(PE)) return;
    const goesOn = bank.get(TCR) === 1 && NBYTES.get(written) > 0;
    if (START.get(written) || goesOn) {
      this.phase = goesOn ? "data" : "address";
      if (!goesOn) this.reads = RD_WRN.get(written) === 1;
      this.left = NBYTES.get(written);
      bank.set(ISR, ISR.encode({ TC: 0, TCR: 0, BUSY: 1 }, bank.get(ISR)));
    } else if (STOP.get(written) && bank.get(BUSY)) {
      this.stop();
    }
  }

  private stop(): void {
    this.phase = "idle";
    this.bank.set(ISR, ISR.encode({ TXE: 1, TC: 0, TCR: 0, BUSY: 0, STOPF: 1 }, this.bank.get(ISR)));
  }

  private update(): void {
    const { bank, outputs } = this;
    bank.set(TXIS, this.phase === "data" && !this.reads && bank.get(TXE) === 1);
    outputs.transmit.set(bank.get(TXIS) === 1 && bank.get(TXDMAEN) === 1);
    outputs.receive.set(bank.get(RXNE) === 1 && bank.get(RXDMAEN) === 1);
    outputs.interrupt.set(
      INTERRUPTS.some(([flag, enable]) => bank.get(flag) === 1 && bank.get(enable) === 1),
    );
    this.pacer.update();
  }
}
