import {
  alignDown,
  configOf,
  RegisterBank,
  type ModelContext,
  type Register,
  type SignalOutput,
} from "@cache-device/core/model";
import { Channel, type ChannelOwner, type Setup } from "../channel/channel.js";
import { sizeOf } from "../channel/pipe.js";
import { DmamuxModel } from "../dmamux/model.js";
import { partOf } from "../support/bank.js";
import { requireBlock } from "../support/on-demand.js";
import type { RequestLine } from "../support/requests.js";
import { streamRequest, type StreamDmaConfig } from "./config.js";
import { DIRECTION, FIFO_SIZE, FLAGS, STREAM } from "./registers.js";

const { CR, NDTR, PAR, M0AR, M1AR, FCR } = STREAM;
const { EN, DMEIE, TEIE, HTIE, TCIE, PFCTRL, DIR, CIRC, PINC, MINC, PSIZE, MSIZE, PINCOS } = CR.fields;
const { DBM, CT, PBURST, MBURST, CHSEL } = CR.fields;
const { FTH, DMDIS, FS, FEIE } = FCR.fields;

const INTERRUPT_ENABLES = DMEIE.mask | TEIE.mask | HTIE.mask | TCIE.mask;
const BURST_LENGTHS = [1, 4, 8, 16];
const FIFO_QUARTER = FIFO_SIZE / 4;
/** The values of FCR.FS that are no number of quarters. */
const FIFO_STATUS = { empty: 4, full: 5 };

/** One stream of a DMA controller. */
export class Stream implements ChannelOwner {
  readonly bank: RegisterBank;
  /** By their bits in `FLAGS`. */
  flags = 0;
  private readonly name: string;
  private readonly config: StreamDmaConfig;
  private readonly channel: Channel;
  private readonly mux: DmamuxModel | undefined;
  private readonly interrupt: SignalOutput;
  private readonly completion: SignalOutput | undefined;

  constructor(
    private readonly context: ModelContext<StreamDmaConfig>,
    private readonly number: number,
  ) {
    const { signals, device } = context;
    const { interrupts, mux, completion } = (this.config = configOf(device));
    this.name = `stream ${number} of ${device.name}`;
    this.channel = new Channel(context, this.name, context.master("dma"), this);
    this.interrupt = signals.interrupt(interrupts[number]!).output();
    this.completion =
      completion && signals.request(completion.controller, completion.number + number).output();
    this.mux = mux && requireBlock(context, mux.device, DmamuxModel);
    if (mux) this.mux?.onSelect(mux.channel + number, () => this.channel.reselect());

    const isOff = (): boolean => !this.bank.get(EN);
    this.bank = new RegisterBank(partOf(context, `stream${number}`), Object.values(STREAM))
      .onWrite(CR, (written, previous) => this.control(written, previous))
      // The bank keeps the count that software last wrote, which each start reloads.
      .guard(NDTR, isOff)
      .onWrite(NDTR, (written) => (this.channel.remaining = written))
      .onRead(NDTR, () => this.channel.remaining)
      .guard(PAR, isOff)
      .guard(M0AR, () => this.mayWriteAddress(M0AR))
      .guard(M1AR, () => this.mayWriteAddress(M1AR))
      .onWrite(FCR, (written, previous) => {
        if (!isOff()) this.bank.set(FCR, FEIE.set(previous, FEIE.get(written)));
        this.updateInterrupt();
      })
      .onRead(FCR, (stored) => FS.set(stored, this.fifoStatus()));
  }

  clearFlags(flags: number): void {
    this.flags &= ~flags;
    this.updateInterrupt();
  }

  memoryAddress(): number {
    return alignDown(this.bank.get(this.activeAddress()), sizeOf(this.bank.get(MSIZE)));
  }

  request(): RequestLine | undefined {
    const { mux } = this.config;
    if (mux) return this.mux?.requestOf(mux.channel + this.number);
    return streamRequest(this.context.device.name, this.number, this.bank.get(CHSEL));
  }

  half(): void {
    this.raise(FLAGS.HTIF);
  }

  complete(): void {
    const { bank } = this;
    if (bank.get(DBM)) bank.set(CT, !bank.get(CT));
    if (!bank.get(CIRC)) bank.set(EN, 0);
    this.raise(FLAGS.TCIF);
    this.completion?.pulse();
  }

  fail(): void {
    this.bank.set(EN, 0);
    this.raise(FLAGS.TEIF);
  }

  private activeAddress(): Register {
    return this.bank.get(DBM) && this.bank.get(CT) ? M1AR : M0AR;
  }

  private mayWriteAddress(register: Register): boolean {
    if (!this.bank.get(EN)) return true;
    if (!this.bank.get(DBM)) return false;
    if (register !== this.activeAddress()) return true;
    this.channel.stop();
    this.refuse(
      "TEIF",
      `${register.name} is written while it is the active buffer`,
      "Change only the address that CR.CT does not select.",
    );
    return false;
  }

  private control(written: number, previous: number): void {
    if (EN.get(previous)) {
      const writable = INTERRUPT_ENABLES | EN.mask;
      this.bank.set(CR, (previous & ~writable) | (written & writable));
      if (!EN.get(written)) {
        this.channel.stop();
        this.raise(FLAGS.TCIF);
      }
    } else if (EN.get(written)) {
      this.enable();
    }
    this.updateInterrupt();
  }

  private enable(): void {
    const { bank } = this;
    const direction = bank.get(DIR);
    if (direction > DIRECTION.copy)
      return this.refuse("TEIF", "CR.DIR has a reserved value", "Set CR.DIR to 0, 1 or 2.");
    if (direction === DIRECTION.copy && this.config.cannotCopy)
      return this.refuse(
        "TEIF",
        "this controller cannot copy from memory to memory",
        "Use a stream of dma2.",
      );
    this.forceSettings();
    const setup = this.setup();
    const burst = BURST_LENGTHS[bank.get(MBURST)]! * setup.memory.size;
    if (bank.get(DMDIS) && setup.threshold % burst !== 0) {
      const reason = `its FIFO's threshold of ${setup.threshold} bytes is no whole number of ${burst}-byte bursts`;
      return this.refuse("FEIF", reason, "Raise FCR.FTH, or lower CR.MBURST or CR.MSIZE.");
    }
    this.channel.start(setup);
  }

  /** Some modes override other settings when the stream is enabled. */
  private forceSettings(): void {
    const { bank } = this;
    if (bank.get(DIR) === DIRECTION.copy) {
      bank.set(DMDIS, 1);
      for (const field of [PFCTRL, CIRC, DBM]) bank.set(field, 0);
    }
    if (!bank.get(DMDIS)) {
      bank.set(MSIZE, bank.get(PSIZE));
      for (const field of [PBURST, MBURST, PINCOS]) bank.set(field, 0);
    }
    if (bank.get(DBM)) bank.set(CIRC, 1);
    if (bank.get(PFCTRL)) {
      bank.set(CIRC, 0);
      bank.set(NDTR, NDTR.fields.NDT.mask);
    }
  }

  private setup(): Setup {
    const { bank } = this;
    const [itemSize, memorySize] = [sizeOf(bank.get(PSIZE)), sizeOf(bank.get(MSIZE))];
    const hasFifo = bank.get(DMDIS) === 1;
    return {
      items: bank.get(NDTR),
      itemSize,
      resizes: false,
      peripheral: {
        address: alignDown(bank.get(PAR), itemSize),
        size: itemSize,
        step: bank.get(PINC) * (bank.get(PINCOS) ? 4 : itemSize),
      },
      memory: { size: memorySize, step: bank.get(MINC) * memorySize },
      readsMemory: bank.get(DIR) === DIRECTION.toPeripheral,
      copies: bank.get(DIR) === DIRECTION.copy,
      circular: bank.get(CIRC) === 1,
      readAhead: hasFifo ? FIFO_SIZE : itemSize,
      threshold: hasFifo ? (bank.get(FTH) + 1) * FIFO_QUARTER : itemSize,
    };
  }

  private fifoStatus(): number {
    const held = this.bank.get(DMDIS) ? this.channel.held : 0;
    if (held === 0) return FIFO_STATUS.empty;
    return held >= FIFO_SIZE ? FIFO_STATUS.full : Math.floor(held / FIFO_QUARTER);
  }

  private refuse(flag: keyof typeof FLAGS, reason: string, fix: string): void {
    this.bank.set(EN, 0);
    this.raise(FLAGS[flag]);
    this.context.warn({ kind: "dma-error", message: `${this.name} stops with ${flag}: ${reason}`, fix });
  }

  private raise(flag: number): void {
    this.flags |= 1 << flag;
    this.updateInterrupt();
  }

  private updateInterrupt(): void {
    // In CR, each enable is one bit below its flag.
    const enabled = ((this.bank.get(CR) & INTERRUPT_ENABLES) << 1) | (this.bank.get(FEIE) << FLAGS.FEIF);
    this.interrupt.set((this.flags & enabled) !== 0);
  }
}
