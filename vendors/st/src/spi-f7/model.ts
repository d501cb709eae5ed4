import {
  configOf,
  Pacer,
  RegisterBank,
  SpiPort,
  type ModelContext,
  type Paced,
  type Peripheral,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { quietly } from "../support/bank.js";
import { SerialOutputs, type SerialWiring } from "../support/requests.js";
import { durationOf } from "../support/time.js";
import { OUTSIDE_BIT_RATE, OUTSIDE_SAMPLE_RATE } from "../spi/mode.js";
import { FIFO_SIZE, OTHER_REGISTERS, SPI } from "./registers.js";

const { CR1, CR2, SR, DR, I2SCFGR } = SPI;
const { MSTR, BR, SPE, RXONLY, BIDIOE, BIDIMODE } = CR1.fields;
const { RXDMAEN, TXDMAEN, RXNEIE, TXEIE, DS, FRXTH, LDMARX } = CR2.fields;
const { DATLEN, RECEIVER, I2SE, I2SMOD } = I2SCFGR.fields;
const { RXNE, TXE } = SR.fields;

/** The data register has two bytes. */
const MAX_ACCESS_SIZE = 2;
const FULL_LEVEL = 3;

/** The STM32F7's SPI and I2S. It receives what it sends, and counts up from 1 when it sends nothing. */
export class F7SpiModel implements Peripheral, Paced {
  readonly registers: Peripheral = this;
  readonly spiPort = new SpiPort();
  private readonly bank: RegisterBank;
  private readonly busClock: () => number;
  private readonly pacer: Pacer;
  private readonly outputs: SerialOutputs;
  /** The FIFOs, as bytes. */
  private readonly toSend: number[] = [];
  private readonly received: number[] = [];
  private counted = 0;

  constructor(context: ModelContext<SerialWiring>) {
    const wiring = configOf(context.device);
    this.bank = new RegisterBank(quietly(context), [...Object.values(SPI), ...OTHER_REGISTERS]).onRead(
      SR,
      () => this.status(),
    );
    this.outputs = new SerialOutputs(context.signals, wiring);
    this.busClock = clockOf(context, wiring.clock);
    this.pacer = new Pacer(context.clock, this);
  }

  nameAt(offset: number): string | undefined {
    return this.bank.nameAt(offset);
  }

  read(offset: number, size: number): number {
    if (offset !== DR.offset) return this.bank.read(offset, size);
    const [low = 0, high = 0] = this.received.splice(0, Math.min(size, MAX_ACCESS_SIZE));
    this.outputs.receive.set(false);
    this.update();
    return low | (high << 8);
  }

  write(offset: number, size: number, value: number): void {
    if (offset === DR.offset) {
      const bytes = [value & 0xff, (value >>> 8) & 0xff].slice(0, Math.max(size, this.frameSize));
      if (this.toSend.length + bytes.length <= FIFO_SIZE) this.toSend.push(...bytes);
      this.outputs.transmit.set(false);
    } else {
      this.bank.write(offset, size, value);
    }
    this.update();
  }

  canStep(): boolean {
    if (!this.bank.get(this.bank.get(I2SMOD) ? I2SE : SPE)) return false;
    return this.onlyListens ? this.hasRoomToReceive : this.toSend.length >= this.frameSize;
  }

  stepTime(): number {
    return this.frameTime * this.outputs.slowdown;
  }

  private get frameTime(): number {
    const { bank } = this;
    if (bank.get(I2SMOD)) return durationOf(1, OUTSIDE_SAMPLE_RATE * (bank.get(DATLEN) ? 2 : 1));
    return durationOf(
      bank.get(DS) + 1,
      bank.get(MSTR) ? this.busClock() / (2 << bank.get(BR)) : OUTSIDE_BIT_RATE,
    );
  }

  step(): void {
    const { bank, frameSize, onlyListens } = this;
    const [low = 0, high = 0] = this.toSend.splice(0, frameSize);
    const bits = bank.get(I2SMOD) ? 16 : bank.get(DS) + 1;
    const answer = this.spiPort.exchange(onlyListens ? ++this.counted : low | (high << 8), bits);
    const frame = [answer & 0xff, answer >>> 8].slice(0, frameSize);
    const receives = onlyListens || !(bank.get(I2SMOD) || bank.get(BIDIMODE));
    if (receives && this.hasRoomToReceive) this.received.push(...frame);
    this.update();
  }

  /** In bytes. */
  private get frameSize(): number {
    return this.bank.get(I2SMOD) || this.bank.get(DS) >= 8 ? 2 : 1;
  }

  private get hasRoomToReceive(): boolean {
    return this.received.length + this.frameSize <= FIFO_SIZE;
  }

  private get onlyListens(): boolean {
    const { bank } = this;
    if (bank.get(I2SMOD)) return bank.get(RECEIVER) === 1;
    if (bank.get(BIDIMODE)) return !bank.get(BIDIOE);
    // A slave is clocked whether or not it has anything to send.
    return bank.get(RXONLY) === 1 || (!bank.get(MSTR) && bank.get(RXDMAEN) === 1 && !bank.get(TXDMAEN));
  }

  private status(): number {
    const { bank, toSend, received } = this;
    // With LDMARX, DMA also takes a last byte that has no partner.
    const takesOne = bank.get(FRXTH) === 1 || (bank.get(LDMARX) === 1 && toSend.length === 0);
    return SR.encode({
      RXNE: received.length >= (takesOne ? 1 : 2),
      TXE: toSend.length <= FIFO_SIZE / 2,
      BSY: toSend.length > 0 && this.canStep(),
      FRLVL: Math.min(received.length, FULL_LEVEL),
      FTLVL: Math.min(toSend.length, FULL_LEVEL),
    });
  }

  private update(): void {
    const { bank, outputs } = this;
    outputs.receive.set(RXNE.get(this.status()) === 1 && bank.get(RXDMAEN) === 1);
    outputs.transmit.set(TXE.get(this.status()) === 1 && bank.get(TXDMAEN) === 1);
    const status = this.status();
    outputs.interrupt.set(
      ((RXNE.get(status) & bank.get(RXNEIE)) | (TXE.get(status) & bank.get(TXEIE))) === 1,
    );
    this.pacer.update();
  }
}
