import { DmaMover, type ModelContext, type Peripheral, type RegisterBank } from "@cache-device/core/model";
import type { Arbiter, DmaChannel } from "./channel.js";

/** Where a controller has its channels' registers. */
export interface ChannelLayout {
  readonly count: number;
  readonly first: number;
  readonly size: number;
}

/** What the DMAC and the XDMAC share: global registers, then each channel's, and an arbiter that takes turns. */
export abstract class DmaController<Channel extends DmaChannel> implements Peripheral, Arbiter {
  protected abstract readonly control: RegisterBank;
  /** Each is made on first use. */
  protected readonly channels = new Map<number, Channel>();
  private serving = false;

  constructor(
    protected readonly context: ModelContext,
    private readonly layout: ChannelLayout,
  ) {}

  nameAt(offset: number): string | undefined {
    const { bank, within } = this.decode(offset);
    return bank.nameAt(within);
  }

  read(offset: number, size: number): number {
    const { bank, within } = this.decode(offset);
    let value = 0;
    // A read can clear flags, or bring a channel's progress up to date.
    this.serveAfter(() => (value = bank.read(within, size)));
    return value;
  }

  write(offset: number, size: number, value: number): void {
    const { bank, within } = this.decode(offset);
    this.serveAfter(() => bank.write(within, size, value));
  }

  serveAfter(work: () => void): void {
    // A channel's own accesses raise requests, and may go to these registers.
    if (this.serving) return work();
    this.serving = true;
    try {
      work();
      const mover = new DmaMover(this.context.master("dma"));
      for (let moved = true; moved;) {
        moved = false;
        for (const channel of this.channels.values()) if (channel.step(mover)) moved = true;
      }
    } finally {
      this.serving = false;
      this.updateInterrupts();
    }
  }

  protected abstract createChannel(number: number): Channel;

  protected abstract updateInterrupts(): void;

  protected channel(number: number): Channel {
    if (!this.channels.has(number)) this.channels.set(number, this.createChannel(number));
    return this.channels.get(number)!;
  }

  /** A bit for each channel of which something holds. */
  protected maskOf(holds: (channel: Channel) => boolean): number {
    let mask = 0;
    for (const channel of this.channels.values()) if (holds(channel)) mask |= 1 << channel.number;
    return mask >>> 0;
  }

  private decode(offset: number): { bank: RegisterBank; within: number } {
    const { count, first, size } = this.layout;
    const number = Math.floor((offset - first) / size);
    if (number < 0 || number >= count) return { bank: this.control, within: offset };
    return { bank: this.channel(number).bank, within: (offset - first) % size };
  }
}
