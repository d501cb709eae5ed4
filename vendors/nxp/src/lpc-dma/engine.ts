import { RegisterBank, type ModelContext, type SignalOutput } from "@cache-device/core/model";
import { DmaEngine } from "../support/dma-engine.js";
import { LPC_DMA_REQUESTS } from "../support/wiring.js";
import { Channel, type Engine } from "./channel.js";
import { CHANNEL, CHANNEL_BITS, CONTROL, DESCRIPTOR, type ChannelBits } from "./registers.js";

const { CTRL, INTSTAT, SRAMBASE } = CONTROL;
const { PERIPHREQEN, HWTRIGEN, CHPRIORITY } = CHANNEL.CFG.fields;
const WORD_BITS = 32;

/** Says which channels' trigger inputs are wired to a channel's trigger output. */
export type TriggerRouting = (output: number) => number[];

/** The LPC DMA's shared registers, and the arbiter that serves its channels. */
export class LpcDmaEngine extends DmaEngine implements Engine {
  readonly control: RegisterBank;
  /** Made on first use. */
  private readonly channels = new Map<number, Channel>();

  constructor(
    private readonly context: ModelContext,
    private readonly channelCount: number,
    private readonly interrupt: SignalOutput,
    private readonly triggeredBy: TriggerRouting,
  ) {
    super(context.clock);
    const bits = CHANNEL_BITS;
    this.control = new RegisterBank(context, [...Object.values(CONTROL), ...Object.values(bits).flat()])
      .onRead(INTSTAT, () => this.interruptStatus())
      .onWrite(CTRL, (value) => {
        if (!CTRL.fields.ENABLE.get(value)) for (const channel of this.channels.values()) channel.pause();
      });
    this.show(bits.ENABLESET, ({ flags }) => flags.enabled);
    this.show(bits.ACTIVE, ({ isActive }) => isActive);
    this.show(bits.BUSY, ({ isBusy }) => isBusy);
    this.show(bits.INTENSET, ({ flags }) => flags.interruptEnabled);
    this.show(bits.ERRINT, ({ flags }) => flags.error);
    this.show(bits.INTA, ({ flags }) => flags.a);
    this.show(bits.INTB, ({ flags }) => flags.b);
    this.onCommand(bits.ENABLESET, ({ flags }) => (flags.enabled = true));
    this.onCommand(bits.ENABLECLR, (channel) => {
      channel.pause();
      channel.flags.enabled = false;
    });
    this.onCommand(bits.INTENSET, ({ flags }) => (flags.interruptEnabled = true));
    this.onCommand(bits.INTENCLR, ({ flags }) => (flags.interruptEnabled = false));
    this.onCommand(bits.ERRINT, ({ flags }) => (flags.error = false));
    this.onCommand(bits.INTA, ({ flags }) => (flags.a = false));
    this.onCommand(bits.INTB, ({ flags }) => (flags.b = false));
    this.onCommand(bits.SETVALID, (channel) => channel.setValid());
    this.onCommand(bits.SETTRIG, (channel) => channel.trigger());
    this.onCommand(bits.ABORT, (channel) => channel.abort());
  }

  channel(number: number): Channel {
    const known = this.channels.get(number);
    if (known) return known;
    const channel = new Channel(number, this.context, this);
    this.channels.set(number, channel);
    this.context.signals.request(LPC_DMA_REQUESTS, number).onChange((asserted) => {
      if (asserted && channel.isReady) this.stimulate();
    });
    return channel;
  }

  /** Stops every channel for good, as the reset controller does. A new engine takes this one's place. */
  shutDown(): void {
    for (const channel of this.channels.values()) channel.abort();
    this.channels.clear();
    this.interrupt.set(false);
  }

  tableEntryOf({ number }: Channel): number {
    return this.control.get(SRAMBASE) + number * DESCRIPTOR.size;
  }

  exhausted(channel: Channel, link: number | undefined): void {
    this.laps.count(channel.number, link);
    for (const number of this.triggeredBy(channel.number)) {
      const triggered = this.channel(number);
      if (triggered.bank.get(HWTRIGEN)) triggered.trigger(channel);
    }
  }

  protected serve(): void {
    for (let channel; (channel = this.arbitrate());) channel.serve();
  }

  protected updateInterrupts(): void {
    this.interrupt.set(this.interruptStatus() !== 0);
  }

  /** The channel to serve: of those that ask, the one with the lowest CHPRIORITY, and then the lowest number. */
  private arbitrate(): Channel | undefined {
    const rankOf = ({ bank, number }: Channel): number => bank.get(CHPRIORITY) * this.channelCount + number;
    let chosen: Channel | undefined;
    for (const channel of this.channels.values()) {
      channel.noteStart();
      if (this.asksToRun(channel) && (!chosen || rankOf(channel) < rankOf(chosen))) chosen = channel;
    }
    return this.control.get(CTRL.fields.ENABLE) ? chosen : undefined;
  }

  private asksToRun({ isReady, bank, number }: Channel): boolean {
    if (!isReady || this.laps.rests(number)) return false;
    return !bank.get(PERIPHREQEN) || this.context.signals.request(LPC_DMA_REQUESTS, number).asserted;
  }

  private interruptStatus(): number {
    let [ACTIVEINT, ACTIVEERRINT] = [false, false];
    for (const { flags } of this.channels.values()) {
      ACTIVEINT ||= flags.interruptEnabled && (flags.a || flags.b);
      ACTIVEERRINT ||= flags.interruptEnabled && flags.error;
    }
    return INTSTAT.encode({ ACTIVEINT, ACTIVEERRINT });
  }

  private show(registers: ChannelBits, isSet: (channel: Channel) => boolean): void {
    registers.forEach((register, word) =>
      this.control.onRead(register, () => {
        let value = 0;
        for (const [number, channel] of this.channels)
          if (Math.floor(number / WORD_BITS) === word && isSet(channel)) value |= 1 << (number % WORD_BITS);
        return value;
      }),
    );
  }

  /** Has `act` called for each channel whose bit software writes as 1. */
  private onCommand(registers: ChannelBits, act: (channel: Channel) => unknown): void {
    registers.forEach((register, word) =>
      this.control.onWrite(register, (value) => {
        // Nothing is stored, or a later narrow write would repeat this one.
        this.control.set(register, 0);
        for (let bit = 0; bit < WORD_BITS && word * WORD_BITS + bit < this.channelCount; bit++)
          if ((value >>> bit) & 1) act(this.channel(word * WORD_BITS + bit));
      }),
    );
  }
}
