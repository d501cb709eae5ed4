import { configOf, RegisterBank, type ModelContext, type Peripheral } from "@cache-device/core/model";
import { decoding, partOf } from "../support/bank.js";
import { RequestOutput, TriggerInput, type RequestLine, type Triggers } from "../support/requests.js";
import { FIRST_GENERATOR, GENERATORS, REPEATED, STATUS, STRIDE } from "./registers.js";

export interface DmamuxConfig {
  readonly channels: number;
  /** The timers that can set a request generator off, by RGCR.SIG_ID. */
  readonly triggers: Triggers;
}

/** A channel of a DMAMUX, which feeds one stream or channel of an engine. */
export interface MuxChannel {
  readonly device: string;
  readonly channel: number;
}

const { CCR, RGCR } = REPEATED;
const { SIG_ID, GE, GPOL, GNBREQ } = RGCR.fields;

/** Selects the request of each DMA channel. Peripherals drive the requests of the controller with this device's name. */
export class DmamuxModel {
  readonly registers: Peripheral;
  private readonly channels: readonly RegisterBank[];

  constructor(private readonly context: ModelContext<DmamuxConfig>) {
    const status = new RegisterBank(context, Object.values(STATUS));
    this.channels = Array.from(
      { length: configOf(context.device).channels },
      (_, number) => new RegisterBank(partOf(context, `channel${number}`), [CCR]),
    );
    const generators = Array.from({ length: GENERATORS }, (_, number) => this.createGenerator(number));
    this.registers = decoding((offset) => {
      const index = Math.floor(offset / STRIDE);
      const bank = this.channels[index] ?? generators[index - FIRST_GENERATOR / STRIDE];
      return bank ? [bank, offset % STRIDE] : [status, offset];
    });
  }

  /** The request that a channel has selected, if any. */
  requestOf(channel: number): RequestLine | undefined {
    const number = this.channels[channel]?.get(CCR.fields.DMAREQ_ID);
    return number ? { controller: this.context.device.name, number } : undefined;
  }

  /** Calls `listener` after each write to a channel's register. */
  onSelect(channel: number, listener: () => void): void {
    this.channels[channel]?.onWrite(CCR, listener);
  }

  /** The generators make the requests from 1 on. */
  private createGenerator(number: number): RegisterBank {
    const { signals, device } = this.context;
    const bank = new RegisterBank(partOf(this.context, `generator${number}`), [RGCR]);
    const request = new RequestOutput(signals, [{ controller: device.name, number: number + 1 }]);
    const trigger = new TriggerInput(signals, configOf(device).triggers, () => {
      for (let count = bank.get(GNBREQ); count >= 0; count--) request.pulse();
    });
    return bank.onWrite(RGCR, (written) => {
      trigger.select(GE.get(written) && GPOL.get(written) ? SIG_ID.get(written) : undefined);
    });
  }
}
