import { Pacer, type Paced, type RegisterBank } from "@cache-device/core/model";
import { I2C_BYTE_TIME, I2cBus } from "../support/i2c-bus.js";
import type { Flexcomm } from "./function.js";
import { I2C } from "./registers.js";

const { CFG, STAT, INTENSET, INTSTAT, MSTCTL, MSTDAT } = I2C;
const { MSTPENDING, MSTSTATE } = STAT.fields;
const { MSTCONTINUE, MSTSTART, MSTSTOP, MSTDMA } = MSTCTL.fields;
/** The values of MSTSTATE. */
const [IDLE, RECEIVED, READY_TO_SEND] = [0, 1, 2];

/** A Flexcomm as an I2C master. It has no FIFOs: software or DMA deals with each byte, and then lets it go on. */
export class I2c implements Paced {
  private readonly bus = new I2cBus();
  private readonly pacer: Pacer;
  private action: "start" | "continue" | "stop" | undefined;

  constructor(private readonly flexcomm: Flexcomm) {
    this.pacer = new Pacer(flexcomm.clock, this);
  }

  /** It asks on the Flexcomm's transmit request, in either direction. */
  get requestsDma(): boolean {
    const { bank } = this.flexcomm;
    return bank.get(MSTDMA) === 1 && this.action === undefined && bank.get(MSTSTATE) !== IDLE;
  }

  /** Gives its registers their effects. */
  attach(bank: RegisterBank): void {
    const continueForDma = (): void => {
      if (this.requestsDma) this.action = "continue";
    };
    bank
      .onWrite(MSTCTL, (value) => {
        if (MSTSTART.get(value)) this.action = "start";
        else if (MSTSTOP.get(value)) this.action = "stop";
        else if (MSTCONTINUE.get(value)) this.action = "continue";
      })
      .onWrite(MSTDAT, continueForDma)
      .onRead(MSTDAT, (byte) => {
        continueForDma();
        this.flexcomm.update();
        return byte;
      });
  }

  canStep(): boolean {
    return this.action !== undefined && this.flexcomm.bank.get(CFG.fields.MSTEN) === 1;
  }

  stepTime(): number {
    return I2C_BYTE_TIME;
  }

  step(): void {
    const { action, bus } = this;
    const { bank } = this.flexcomm;
    const byte = bank.get(MSTDAT) & 0xff;
    this.action = undefined;
    if (action === "stop") {
      bus.stop();
      bank.set(MSTSTATE, IDLE);
    } else if (action === "start") {
      bus.start(byte);
      bank.set(MSTSTATE, byte & 1 ? RECEIVED : READY_TO_SEND);
    } else if (bank.get(MSTSTATE) === READY_TO_SEND) bus.write(byte);
    if (bank.get(MSTSTATE) === RECEIVED) bank.set(MSTDAT, bus.read());
    this.flexcomm.update();
  }

  /** Brings its status register up to date, and gives whether that asks for an interrupt. */
  update(): boolean {
    const { bank } = this.flexcomm;
    this.pacer.update();
    bank.set(MSTPENDING, this.action === undefined && !this.requestsDma);
    bank.set(INTSTAT, bank.get(STAT) & bank.get(INTENSET));
    return bank.get(INTSTAT) !== 0;
  }
}
