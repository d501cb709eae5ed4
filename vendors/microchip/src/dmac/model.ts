import { RegisterBank, type ModelContext, type SignalOutput } from "@cache-device/core/model";
import { DmaController } from "../dma/controller.js";
import { hasBit } from "../support/set-clear.js";
import { DmacChannel } from "./channel.js";
import type { DmacConfig } from "./config.js";
import { CHANNEL, CHANNEL_SIZE, CHANNELS, CONTROL, FIRST_CHANNEL, INTERRUPTS } from "./registers.js";

const { CTRL, SWTRIGCTRL, INTPEND, INTSTATUS, BUSYCH, PENDCH, ACTIVE } = CONTROL;
const { SWRST, DMAENABLE } = CTRL.fields;
const { CHINTFLAG } = CHANNEL;
/** INTPEND has a channel's flags from this bit on. */
const FLAGS_SHIFT = INTPEND.fields.TERR.lsb;

/** The SAM D5x/E5x's DMA controller. */
export class DmacModel extends DmaController<DmacChannel> {
  protected readonly control: RegisterBank;
  private readonly interrupts: SignalOutput[];

  constructor(protected override readonly context: ModelContext<DmacConfig>) {
    super(context, { count: CHANNELS, first: FIRST_CHANNEL, size: CHANNEL_SIZE });
    this.interrupts = INTERRUPTS.map((number) => context.signals.interrupt(number).output());
    this.control = new RegisterBank(context, Object.values(CONTROL))
      .onWrite(CTRL, (value, previous) => {
        if (SWRST.get(value) && !DMAENABLE.get(previous)) this.reset();
      })
      .onWrite(SWTRIGCTRL, (bits) => {
        for (const [number, channel] of this.channels) if (hasBit(bits, number)) channel.trigger();
        this.control.set(SWTRIGCTRL, 0);
      })
      .onWrite(INTPEND, (value) => {
        const { bank } = this.channel(INTPEND.fields.ID.get(value));
        bank.write(CHINTFLAG.offset, 1, (value >> FLAGS_SHIFT) & 0b111);
      })
      .onRead(INTPEND, () => this.lowestInterrupt())
      .onRead(INTSTATUS, () => this.maskOf((channel) => channel.interrupts))
      .onRead(BUSYCH, () => this.maskOf((channel) => channel.readBusy()))
      .onRead(PENDCH, () => this.maskOf((channel) => channel.pending))
      .onRead(ACTIVE, () => this.activeChannel());
  }

  protected createChannel(number: number): DmacChannel {
    return new DmacChannel(this.context, number, this, this.control);
  }

  /** Each of the first channels has an interrupt of its own, and the rest share the last. */
  protected updateInterrupts(): void {
    const flags = this.maskOf((channel) => channel.interrupts);
    const shared = this.interrupts.length - 1;
    this.interrupts.forEach((output, line) =>
      output.set(line < shared ? hasBit(flags, line) : flags >>> shared !== 0),
    );
  }

  private lowestInterrupt(): number {
    const flags = this.maskOf((channel) => channel.interrupts);
    if (flags === 0) return 0;
    const lowest = 31 - Math.clz32(flags & -flags);
    return lowest | (this.channel(lowest).bank.get(CHINTFLAG) << FLAGS_SHIFT);
  }

  private activeChannel(): number {
    const channel = [...this.channels.values()].find(({ busy }) => busy);
    if (!channel) return 0;
    channel.catchUp();
    return ACTIVE.encode({ ID: channel.number, ABUSY: 1, BTCNT: channel.beatsLeft });
  }

  private reset(): void {
    for (const channel of this.channels.values()) channel.reset();
    for (const register of Object.values(CONTROL)) this.control.set(register, register.reset);
  }
}
