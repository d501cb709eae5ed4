import {
  alignDown,
  configOf,
  RegisterBank,
  type ModelContext,
  type SignalOutput,
} from "@cache-device/core/model";
import { Channel, type ChannelOwner, type Setup } from "../channel/channel.js";
import { sizeOf } from "../channel/pipe.js";
import { DmamuxModel, type MuxChannel } from "../dmamux/model.js";
import { partOf } from "../support/bank.js";
import { requireBlock } from "../support/on-demand.js";
import type { RequestLine } from "../support/requests.js";
import { CHANNEL, FLAGS } from "./registers.js";

export interface BdmaConfig {
  /** Of its first channel. The others have the next ones. */
  readonly interrupt: number;
  /** What feeds its first channel. */
  readonly mux: MuxChannel;
}

const { CCR, CNDTR, CPAR, CM0AR, CM1AR } = CHANNEL;
const { EN, TCIE, HTIE, TEIE, DIR, CIRC, PINC, MINC, PSIZE, MSIZE, MEM2MEM, DBM, CT } = CCR.fields;

const GLOBAL_FLAG = 1 << FLAGS.GIF;

/** One channel of the BDMA. It has no FIFO, and stays enabled when its count runs out. */
export class BdmaChannel implements ChannelOwner {
  readonly bank: RegisterBank;
  /** By their bits in `FLAGS`, without the global one. */
  private events = 0;
  private readonly channel: Channel;
  private readonly mux: DmamuxModel;
  private readonly muxChannel: number;
  private readonly interrupt: SignalOutput;

  constructor(context: ModelContext<BdmaConfig>, number: number) {
    const { interrupt, mux } = configOf(context.device);
    const name = `channel ${number} of ${context.device.name}`;
    this.channel = new Channel(context, name, context.master("bdma"), this);
    this.interrupt = context.signals.interrupt(interrupt + number).output();
    this.mux = requireBlock(context, mux.device, DmamuxModel);
    this.muxChannel = mux.channel + number;
    this.mux.onSelect(this.muxChannel, () => this.channel.reselect());
    this.bank = new RegisterBank(partOf(context, `channel${number}`), Object.values(CHANNEL))
      .onWrite(CCR, (written, previous) => this.control(written, previous))
      .guard(CNDTR, () => !this.bank.get(EN))
      .onWrite(CNDTR, (written) => (this.channel.remaining = written))
      .onRead(CNDTR, () => this.channel.remaining);
  }

  get flags(): number {
    return this.events === 0 ? 0 : this.events | GLOBAL_FLAG;
  }

  clearFlags(flags: number): void {
    this.events &= flags & GLOBAL_FLAG ? 0 : ~flags;
    this.updateInterrupt();
  }

  memoryAddress(): number {
    const { bank } = this;
    return alignDown(bank.get(bank.get(DBM) && bank.get(CT) ? CM1AR : CM0AR), sizeOf(bank.get(MSIZE)));
  }

  request(): RequestLine | undefined {
    return this.mux.requestOf(this.muxChannel);
  }

  half(): void {
    this.raise(FLAGS.HTIF);
  }

  complete(): void {
    if (this.bank.get(DBM)) this.bank.set(CT, !this.bank.get(CT));
    this.raise(FLAGS.TCIF);
  }

  fail(): void {
    this.bank.set(EN, 0);
    this.raise(FLAGS.TEIF);
  }

  private control(written: number, previous: number): void {
    if (EN.get(previous)) {
      this.bank.set(CT, CT.get(previous));
      if (!EN.get(written)) this.channel.stop();
    } else if (this.events & (1 << FLAGS.TEIF)) {
      this.bank.set(EN, 0);
    } else if (EN.get(written)) {
      this.channel.start(this.setup());
    }
    this.updateInterrupt();
  }

  private setup(): Setup {
    const { bank } = this;
    const [peripheralSize, memorySize] = [sizeOf(bank.get(PSIZE)), sizeOf(bank.get(MSIZE))];
    const readsMemory = bank.get(DIR) === 1;
    const copies = bank.get(MEM2MEM) === 1;
    const circular = !copies && (bank.get(CIRC) === 1 || bank.get(DBM) === 1);
    const itemSize = readsMemory ? peripheralSize : memorySize;
    return {
      items: circular ? bank.get(CNDTR) : this.channel.remaining,
      itemSize,
      resizes: true,
      peripheral: {
        address: alignDown(bank.get(CPAR), peripheralSize),
        size: peripheralSize,
        step: bank.get(PINC) * peripheralSize,
      },
      memory: { size: memorySize, step: bank.get(MINC) * memorySize },
      readsMemory,
      copies,
      circular,
      readAhead: 0,
      threshold: itemSize,
    };
  }

  private raise(flag: number): void {
    this.events |= 1 << flag;
    this.updateInterrupt();
  }

  private updateInterrupt(): void {
    this.interrupt.set((this.events & this.bank.get(CCR) & (TCIE.mask | HTIE.mask | TEIE.mask)) !== 0);
  }
}
