import {
  configOf,
  RegisterBank,
  type ModelContext,
  type Register,
  type SignalOutput,
} from "@cache-device/core/model";
import { DmaController } from "../dma/controller.js";
import { hasBit, linkMask } from "../support/set-clear.js";
import { XdmacChannel } from "./channel.js";
import type { XdmacConfig } from "./config.js";
import { CHANNEL_SIZE, CHANNELS, CONTROL, FIRST_CHANNEL } from "./registers.js";

const { GIE, GID, GIM, GIS, GE, GD, GS, GRS, GWS, GRWS, GRWR, GSWR, GSWS, GSWF } = CONTROL;

/** The DMA controller of the SAM E70, S70, V70 and V71. */
export class XdmacModel extends DmaController<XdmacChannel> {
  protected readonly control: RegisterBank;
  private readonly interrupt: SignalOutput;
  private readonly interruptMask: () => number;

  constructor(protected override readonly context: ModelContext<XdmacConfig>) {
    super(context, { count: CHANNELS, first: FIRST_CHANNEL, size: CHANNEL_SIZE });
    this.interrupt = context.signals.interrupt(configOf(context.device).interrupt).output();
    const control = (this.control = new RegisterBank(context, Object.values(CONTROL)));
    this.interruptMask = linkMask(control, { set: GIE, clear: GID, status: GIM });
    control
      .onRead(GIS, () => this.maskOf((channel) => channel.interrupts))
      .onRead(GS, () => this.maskOf((channel) => channel.enabled))
      .onRead(GSWS, () => this.maskOf((channel) => channel.hasSoftwareRequest));
    this.onCommand(GE, (channel) => channel.enable());
    this.onCommand(GD, (channel) => channel.disable());
    this.onCommand(GSWR, (channel) => (channel.hasSoftwareRequest = channel.enabled));
    this.onCommand(GSWF, (channel) => channel.flush());
    for (const status of [GRS, GWS]) linkMask(control, { set: GRWS, clear: GRWR, status });
    for (const register of [GRS, GWS, GRWS, GRWR]) control.onWrite(register, () => this.updateSuspensions());
  }

  protected createChannel(number: number): XdmacChannel {
    const channel = new XdmacChannel(this.context, number, this);
    channel.setSuspended(this.isSuspended(number));
    return channel;
  }

  protected updateInterrupts(): void {
    this.interrupt.set((this.maskOf((channel) => channel.interrupts) & this.interruptMask()) !== 0);
  }

  private onCommand(register: Register, act: (channel: XdmacChannel) => void): void {
    this.control.onWrite(register, (bits) => {
      for (let number = 0; number < CHANNELS; number++) if (hasBit(bits, number)) act(this.channel(number));
    });
  }

  private isSuspended(number: number): boolean {
    return hasBit(this.control.get(GRS) | this.control.get(GWS), number);
  }

  private updateSuspensions(): void {
    for (const [number, channel] of this.channels) channel.setSuspended(this.isSuspended(number));
  }
}
