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
import { modeOf, type Mode } from "./mode.js";
import { I2SCFGR, OTHER_REGISTERS, SPI } from "./registers.js";

export interface SpiConfig extends SerialWiring {
  /** Of each FIFO, in bytes. */
  readonly fifoSize: number;
}

const { CR1, CR2, CFG1, IER, SR, IFCR, TXDR, RXDR } = SPI;
const { SPE, CSTART, CSUSP } = CR1.fields;
const { FTHLV, RXDMAEN, TXDMAEN } = CFG1.fields;
const { RXP, TXP, DXP, EOT, TXTF, OVR, SUSP, TXC, RXPLVL, RXWNE, CTSIZE } = SR.fields;

/** The flags that stay set until software clears them. */
const EVENTS = EOT.mask | TXTF.mask | OVR.mask | SUSP.mask;

/** The STM32H7's SPI and I2S. It receives what it sends, and counts up from 1 when it sends nothing. */
export class SpiModel implements Peripheral, Paced {
  readonly registers: Peripheral = this;
  readonly spiPort = new SpiPort();
  private readonly bank: RegisterBank;
  private readonly fifoSize: number;
  private readonly frequency: () => number;
  private readonly pacer: Pacer;
  private readonly outputs: SerialOutputs;
  private mode: Mode;
  private toSend: number[] = [];
  private received: number[] = [];
  /** Frames since the transfer began. */
  private queued = 0;
  private shifted = 0;
  private counted = 0;

  constructor(context: ModelContext<SpiConfig>) {
    const { signals } = context;
    const config = configOf(context.device);
    this.fifoSize = config.fifoSize;
    this.frequency = clockOf(context, config.clock);
    this.pacer = new Pacer(context.clock, this);
    this.outputs = new SerialOutputs(signals, config);
    this.bank = new RegisterBank(quietly(context), [...Object.values(SPI), I2SCFGR, ...OTHER_REGISTERS])
      .onWrite(CR1, (written, previous) => this.control(written, previous))
      .onRead(SR, () => this.status())
      .onWrite(IFCR, (written) => this.clear(written));
    this.mode = modeOf(this.bank, this.frequency());
  }

  nameAt(offset: number): string | undefined {
    return this.bank.nameAt(offset);
  }

  /** An access to a data register carries as many frames as fit in it. */
  read(offset: number, size: number): number {
    if (offset !== RXDR.offset) return this.bank.read(offset, size);
    let value = 0;
    for (let byte = 0; byte < size; byte += this.mode.frameSize)
      value |= (this.received.shift() ?? 0) << (8 * byte);
    this.outputs.receive.set(false);
    this.update();
    return value >>> 0;
  }

  write(offset: number, size: number, value: number): void {
    if (offset === TXDR.offset) this.queue(value, size);
    else this.bank.write(offset, size, value);
    if (offset !== TXDR.offset) this.mode = modeOf(this.bank, this.frequency());
    this.update();
  }

  canStep(): boolean {
    const { bank, mode } = this;
    if (!bank.get(SPE) || (mode.waitsForStart && !bank.get(CSTART)) || this.isAtEnd(this.shifted))
      return false;
    return mode.transmits ? this.toSend.length > 0 : this.received.length < this.capacity;
  }

  stepTime(): number {
    return this.mode.frameTime * this.outputs.slowdown;
  }

  step(): void {
    const { bank, mode } = this;
    const frame = this.spiPort.exchange(this.toSend.shift() ?? ++this.counted, mode.frameBits);
    if (mode.receives && this.received.length < this.capacity) this.received.push(frame);
    else if (mode.receives) bank.set(OVR, 1);
    if (this.isAtEnd(++this.shifted)) {
      bank.set(EOT, 1);
      bank.set(CSTART, 0);
    }
    this.update();
  }

  /** Of each FIFO, in frames. */
  private get capacity(): number {
    return this.fifoSize / this.mode.frameSize;
  }

  /** A TSIZE of 0 has no end. */
  private isAtEnd(frames: number): boolean {
    const size = this.bank.get(CR2.fields.TSIZE);
    return size > 0 && frames >= size;
  }

  private control(written: number, previous: number): void {
    const { bank } = this;
    const isRunning = CSTART.get(written | previous) === 1 && SPE.get(written) === 1;
    // Writing 0 to CSTART does nothing.
    bank.set(CSTART, isRunning && !CSUSP.get(written));
    if (isRunning && CSUSP.get(written)) bank.set(SUSP, 1);
    if (SPE.get(written)) return;
    [this.toSend, this.received, this.queued, this.shifted] = [[], [], 0, 0];
    bank.set(SR, 0);
  }

  private clear(flags: number): void {
    // The next transfer can begin once the end of this one is acknowledged.
    if (EOT.get(flags & this.bank.get(SR))) this.queued = this.shifted = 0;
    this.bank.set(SR, this.bank.get(SR) & ~flags);
  }

  private queue(value: number, size: number): void {
    const { frameSize } = this.mode;
    this.outputs.transmit.set(false);
    for (let byte = 0; byte < size && this.bank.get(SPE); byte += frameSize) {
      if (this.isAtEnd(this.queued) || this.toSend.length >= this.capacity) return;
      this.toSend.push(value >>> (8 * byte));
      if (!this.isAtEnd(++this.queued)) continue;
      this.bank.set(TXTF, 1);
      this.bank.set(IER, this.bank.get(IER) & ~(TXP.mask | DXP.mask));
    }
  }

  private status(): number {
    const { bank, toSend, received, mode } = this;
    const packet = Math.min(bank.get(FTHLV) + 1, this.capacity);
    const size = bank.get(CR2.fields.TSIZE);
    const hasPacket = received.length >= packet;
    const hasRoom = this.capacity - toSend.length >= packet;
    const hasWord = received.length * mode.frameSize >= 4;
    return (
      (bank.get(SR) & EVENTS) |
      RXP.set(0, hasPacket) |
      TXP.set(0, hasRoom) |
      DXP.set(0, hasPacket && hasRoom) |
      TXC.set(0, size > 0 && bank.get(SPE) ? bank.get(EOT) : toSend.length === 0) |
      RXWNE.set(0, hasWord) |
      RXPLVL.set(0, hasWord ? 0 : received.length) |
      CTSIZE.set(0, bank.get(SPE) ? Math.max(size - this.shifted, 0) : 0)
    );
  }

  private update(): void {
    const { bank, mode } = this;
    const isOn = bank.get(SPE) === 1;
    // DMA also takes a last packet that is not whole.
    const hasData = RXP.get(this.status()) === 1 || (bank.get(EOT) === 1 && this.received.length > 0);
    this.outputs.receive.set(isOn && bank.get(RXDMAEN) === 1 && hasData);
    const wantsData = mode.transmits && TXP.get(this.status()) === 1 && !this.isAtEnd(this.queued);
    this.outputs.transmit.set(isOn && bank.get(TXDMAEN) === 1 && wantsData);
    // IER has each enable at the bit of its flag, and EOTIE covers SUSP too.
    const status = this.status();
    this.outputs.interrupt.set(isOn && ((status | EOT.set(0, SUSP.get(status))) & bank.get(IER)) !== 0);
    this.pacer.update();
  }
}
