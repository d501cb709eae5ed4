import {
  DmaMover,
  RegisterBank,
  type ModelContext,
  type Register,
  type SignalOutput,
} from "@cache-device/core/model";
import { DmaEngine } from "../support/dma-engine.js";
import { DMAMUX, DMAMUX_TRIGGERS } from "../support/wiring.js";
import { Channel, type Cause, type Engine } from "./channel.js";
import type { Outcome } from "./descriptor.js";
import {
  CHANNEL_INTERRUPTS,
  CHANNELS,
  CHCFG,
  COMMAND,
  CONTROL,
  HRS,
  inertRegisters,
  TCD,
  type ErrorFlag,
} from "./registers.js";

const { CR, ES, ERQ, EEI, INT, ERR } = CONTROL;
const { START, DONE } = TCD.CSR.fields;
const { SOURCE, A_ON, TRIG, ENBL } = CHCFG.fields;

/** The eDMA's control registers, and the arbiter that serves its channels. */
export class EdmaEngine extends DmaEngine implements Engine {
  readonly control: RegisterBank;
  /** The channels that have finished within the last register write, where no time passes. */
  readonly justFinished = new Set<Channel>();
  /** Made on first use. */
  private readonly channels = new Map<number, Channel>();
  private readonly sourcesListenedTo = new Set<number>();
  private readonly interrupts: SignalOutput[];

  constructor(private readonly context: ModelContext) {
    super(context.clock);
    const { CEEI, SEEI, CERQ, SERQ, CDNE, SSRT, CERR, CINT } = CONTROL;
    this.interrupts = Array.from({ length: CHANNEL_INTERRUPTS + 1 }, (_, number) =>
      context.signals.interrupt(number).output(),
    );
    this.control = new RegisterBank(context, [...Object.values(CONTROL), HRS, ...inertRegisters()])
      .onRead(CR, (value) => CR.fields.ACTIVE.set(value, this.maskOf(({ isActive }) => isActive) !== 0))
      .onRead(ES, (value) => ES.fields.VLD.set(value, this.control.get(ERR) !== 0))
      .onRead(HRS, () => this.maskOf((channel) => this.requestOf(channel) !== undefined))
      .onWrite(CR, (value) => {
        if (CR.fields.HALT.get(value)) for (const channel of this.channels.values()) channel.cutBurstShort();
      })
      .onWrite(ERQ, (value, previous) => {
        for (let number = 0; number < CHANNELS; number++)
          if (((value ^ previous) >>> number) & 1)
            this.enableRequests(number, ((value >>> number) & 1) === 1);
      });
    this.onCommand(CEEI, (number) => this.setFlag(EEI, number, false));
    this.onCommand(SEEI, (number) => this.setFlag(EEI, number, true));
    this.onCommand(CERQ, (number) => this.enableRequests(number, false));
    this.onCommand(SERQ, (number) => this.enableRequests(number, true));
    this.onCommand(CERR, (number) => this.setFlag(ERR, number, false));
    this.onCommand(CINT, (number) => this.setFlag(INT, number, false));
    this.onCommand(CDNE, (number) => this.channel(number).descriptor.bank.set(DONE, 0));
    this.onCommand(SSRT, (number) => this.start(this.channel(number)));
  }

  channel(number: number): Channel {
    const known = this.channels.get(number);
    if (known) return known;
    const channel = new Channel(number, this.context, this);
    this.channels.set(number, channel);
    channel.mux.onWrite(CHCFG, (value) => {
      channel.cutBurstShort();
      this.listenTo(SOURCE.get(value));
    });
    channel.descriptor.bank.onWrite(TCD.CSR, (value) => {
      if (START.get(value)) channel.cause = undefined;
    });
    this.context.signals.request(DMAMUX_TRIGGERS, number).onChange((asserted) => {
      if (asserted && channel.mux.get(TRIG)) this.stimulate(() => (channel.triggered = true));
    });
    return channel;
  }

  mapsMinorLoops(): boolean {
    return this.control.get(CR.fields.EMLM) === 1;
  }

  finished(channel: Channel, { interrupt, link, major }: Outcome): void {
    const { number } = channel;
    if (interrupt) this.setFlag(INT, number, true);
    if (link !== undefined) this.start(this.channel(link), channel);
    if (major?.disableRequest) this.setFlag(ERQ, number, false);
    if (!this.context.clock.isRunning) this.justFinished.add(channel);
    if (!major) return;
    this.laps.count(number, major.next, major.next === undefined && this.requestOf(channel) !== undefined);
  }

  failed({ name, number }: Channel, flag: ErrorFlag, reason?: string): void {
    this.setFlag(ERR, number, true);
    this.control.set(ES, ES.encode({ [flag]: 1, ERRCHN: number }));
    if (this.control.get(CR.fields.HOE)) this.control.set(CR.fields.HALT, 1);
    if (reason === undefined) return;
    this.context.warn({
      kind: "dma-error",
      message: `${name} stops with ES.${flag}: ${reason}`,
      fix: "Correct the descriptor. If it was loaded from memory, flush it before the transfer starts.",
    });
  }

  protected serve(): void {
    let mover: DmaMover | undefined;
    for (let next; (next = this.arbitrate());) {
      mover ??= new DmaMover(this.context.master("dma"));
      const [channel, cause] = next;
      channel.activate(cause, this.hasFlag(ERQ, channel.number), mover);
    }
  }

  /** The highest channel that asks to run, as the priorities are at reset. */
  private arbitrate(): [Channel, Cause] | undefined {
    if (this.control.get(CR.fields.HALT)) return undefined;
    let chosen: [Channel, Cause] | undefined;
    for (const [number, channel] of this.channels) {
      if (channel.isActive || this.laps.rests(number) || (chosen && chosen[0].number > number)) continue;
      const cause = channel.isStarted ? "start" : this.requestOf(channel);
      if (cause) chosen = [channel, cause];
    }
    return chosen;
  }

  private requestOf({ number, mux, triggered }: Channel): Cause | undefined {
    if (!this.hasFlag(ERQ, number) || this.hasFlag(ERR, number) || !mux.get(ENBL)) return undefined;
    if (mux.get(TRIG) && !triggered) return undefined;
    if (mux.get(A_ON)) return triggered ? "request" : "always-on";
    return this.context.signals.request(DMAMUX, mux.get(SOURCE)).asserted ? "request" : undefined;
  }

  private listenTo(source: number): void {
    if (this.sourcesListenedTo.has(source)) return;
    this.sourcesListenedTo.add(source);
    this.context.signals.request(DMAMUX, source).onChange((asserted) => {
      if (asserted) this.stimulate();
    });
  }

  private start(channel: Channel, linkedFrom?: Channel): void {
    channel.descriptor.bank.set(START, 1);
    channel.cause = linkedFrom?.cause;
  }

  private enableRequests(number: number, enabled: boolean): void {
    this.setFlag(ERQ, number, enabled);
    if (enabled) this.channel(number).enable();
    else this.channels.get(number)?.disable();
  }

  protected updateInterrupts(): void {
    const { control, interrupts } = this;
    const flags = control.get(INT) | (control.get(INT) >>> CHANNEL_INTERRUPTS);
    for (let line = 0; line < CHANNEL_INTERRUPTS; line++) interrupts[line]!.set(((flags >>> line) & 1) === 1);
    interrupts[CHANNEL_INTERRUPTS]!.set((control.get(ERR) & control.get(EEI)) !== 0);
  }

  private onCommand(register: Register, act: (channel: number) => void): void {
    this.control.onRead(register, () => 0);
    this.control.onWrite(register, (value) => {
      if (value & COMMAND.nop) return;
      if (!(value & COMMAND.all)) return act(value & COMMAND.channel);
      for (let number = 0; number < CHANNELS; number++) act(number);
    });
  }

  private maskOf(has: (channel: Channel) => boolean): number {
    return [...this.channels.values()].reduce(
      (mask, channel) => mask | (Number(has(channel)) << channel.number),
      0,
    );
  }

  private hasFlag(register: Register, number: number): boolean {
    return ((this.control.get(register) >>> number) & 1) === 1;
  }

  private setFlag(register: Register, number: number, on: boolean): void {
    this.control.set(register, (this.control.get(register) & ~(1 << number)) | (Number(on) << number));
  }
}
