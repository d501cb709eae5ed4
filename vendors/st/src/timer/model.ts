import {
  configOf,
  RegisterBank,
  type ModelContext,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { clockOf } from "../rcc/model.js";
import { quietly } from "../support/bank.js";
import { RequestOutput, triggerOf, type RequestLine } from "../support/requests.js";
import { WrappingCounter } from "./counter.js";
import {
  ALL_EVENTS,
  CHANNELS,
  DMA_ENABLE_SHIFT,
  OTHER_REGISTERS,
  PIN_CLOCKED_MODES,
  TIMER,
  UPDATE,
} from "./registers.js";

export interface TimerConfig {
  /** The name of its clock. */
  readonly clock: string;
  /** The width of its counter. */
  readonly bits: 16 | 32;
  readonly channels: number;
  readonly interrupt: number;
  /** An advanced timer has an interrupt of its own for its channels. */
  readonly compareInterrupt?: number;
  /** Its DMA requests: for the update, and then for each channel. */
  readonly requests: readonly (readonly RequestLine[])[];
}

const { CR1, CR2, SMCR, DIER, SR, EGR, CNT, PSC, ARR, RCR, DCR, DMAR } = TIMER;
const { CEN, UDIS, URS, OPM, DIR, CMS } = CR1.fields;
const { DBA, DBL } = DCR.fields;
const UPDATE_FLAG = 1 << UPDATE;

/** A basic, general-purpose or advanced timer, as a time base and as a source of DMA requests and triggers. */
export class TimerModel implements Peripheral {
  readonly registers: Peripheral = this;
  private readonly bank: RegisterBank;
  private readonly config: TimerConfig;
  private readonly frequency: () => number;
  private readonly counter: WrappingCounter;
  private readonly interrupts: readonly [update: SignalOutput, compare: SignalOutput];
  private readonly requests: readonly RequestOutput[];
  private readonly trigger: RequestOutput;
  /** The wraps since the last update, which comes after RCR + 1 of them. */
  private repetitions = 0;
  /** The accesses to DMAR since a burst began. */
  private burstIndex = 0;
  /** Software has read SR since the last alarm, and so may be waiting for a flag. */
  private isPolled = false;
  private isFeedingAtOnce = false;

  constructor(private readonly context: ModelContext<TimerConfig>) {
    const { clock, signals, device } = context;
    const config = (this.config = configOf(device));
    const refresh = (): void => {
      this.catchUp();
      this.update();
    };
    this.frequency = clockOf(context, config.clock);
    this.counter = new WrappingCounter(clock, () => {
      this.isPolled = false;
      refresh();
    });
    const outputTo = (interrupt: number): SignalOutput => signals.interrupt(interrupt).output();
    this.interrupts = [outputTo(config.interrupt), outputTo(config.compareInterrupt ?? config.interrupt)];
    this.requests = config.requests.map((lines) => new RequestOutput(signals, lines, refresh));
    this.trigger = new RequestOutput(signals, [triggerOf(device.name)], refresh);
    clock.onFrequencyChange(refresh);
    this.bank = new RegisterBank(quietly(context), [...Object.values(TIMER), ...OTHER_REGISTERS])
      // A written 0 clears a flag, and a 1 leaves it.
      .onWrite(SR, (written, previous) => this.bank.set(SR, written & previous))
      .onWrite(EGR, (written) => this.generate(written & ALL_EVENTS))
      .onWrite(DCR, () => (this.burstIndex = 0))
      .onWrite(CNT, (written) => (this.counter.position = this.mirrored(written % 2 ** config.bits)))
      .onRead(CNT, () => this.mirrored(this.counter.position));
    this.bank.set(ARR, 2 ** config.bits - 1);
    this.configure();
  }

  nameAt(offset: number): string | undefined {
    return this.bank.nameAt(offset);
  }

  read(offset: number, size: number): number {
    this.catchUp();
    if (offset === CNT.offset) this.counter.noteRead();
    this.isPolled ||= offset === SR.offset;
    const value = this.bank.read(this.throughBurst(offset), size);
    this.update();
    return value;
  }

  write(offset: number, size: number, value: number): void {
    this.catchUp();
    this.bank.write(this.throughBurst(offset), size, value);
    this.update();
  }

  private get reload(): number {
    return this.bank.get(ARR) % 2 ** this.config.bits;
  }

  /** Turns a count into the counter's position, or back. They differ while it counts down. */
  private mirrored(count: number): number {
    return this.bank.get(DIR) ? Math.max(this.reload - count, 0) : count;
  }

  /** Each access to DMAR goes to the next of the registers that DCR names. */
  private throughBurst(offset: number): number {
    if (offset !== DMAR.offset) return offset;
    const index = this.burstIndex;
    this.burstIndex = (index + 1) % (this.bank.get(DBL) + 1);
    return 4 * (this.bank.get(DBA) + index);
  }

  /** The position of each of these events that can happen. An input channel has nothing to capture. */
  private positionsOf(events: number): Map<number, number> {
    const positions = new Map(events & UPDATE_FLAG ? [[UPDATE, 0]] : []);
    CHANNELS.forEach(({ compare, input }, index) => {
      if (index < this.config.channels && events & (2 << index) && !this.bank.get(input))
        positions.set(index + 1, this.mirrored(this.bank.get(compare)));
    });
    return positions;
  }

  private catchUp(): void {
    const { bank, counter } = this;
    const progress = counter.advance();
    if (!progress) return;
    let events = 0;
    for (const [event, position] of this.positionsOf(~UPDATE_FLAG))
      if (progress.reached(position)) events |= 1 << event;
    if (bank.get(CMS) && progress.wraps % 2 === 1) bank.set(DIR, !bank.get(DIR));
    this.repetitions += progress.wraps;
    if (this.repetitions > bank.get(RCR)) {
      this.repetitions %= bank.get(RCR) + 1;
      if (!bank.get(UDIS)) events |= UPDATE_FLAG;
      if (bank.get(OPM)) {
        bank.set(CEN, 0);
        counter.position = 0;
        this.configure();
      }
    }
    this.raise(events);
  }

  private generate(events: number): void {
    const { bank } = this;
    if (events & UPDATE_FLAG) this.counter.position = this.repetitions = 0;
    this.raise(bank.get(URS) || bank.get(UDIS) ? events & ~UPDATE_FLAG : events);
  }

  private raise(events: number): void {
    const { bank } = this;
    bank.set(SR, bank.get(SR) | events);
    const isUpdate = (events & UPDATE_FLAG) !== 0;
    // With CCDS, the channels ask for DMA at the update.
    this.request(bank.get(CR2.fields.CCDS) ? (isUpdate ? ALL_EVENTS : 0) : events);
    if (isUpdate) this.trigger.pulse();
  }

  private request(events: number): void {
    const enabled = events & (this.bank.get(DIER) >>> DMA_ENABLE_SHIFT);
    this.requests.forEach((request, event) => {
      if (enabled & (1 << event)) for (let left = this.bank.get(DBL); left >= 0; left--) request.pulse();
    });
  }

  /** The events for which a DMA channel is waiting. */
  private awaitedByDma(): number {
    const armed = this.requests.reduce(
      (events, { isArmed }, event) => events | (Number(isArmed) << event),
      0,
    );
    return armed & (this.bank.get(DIER) >>> DMA_ENABLE_SHIFT);
  }

  private configure(): void {
    const { bank, reload } = this;
    const counts =
      bank.get(CEN) === 1 && reload > 0 && !PIN_CLOCKED_MODES.includes(bank.get(SMCR.fields.SMS));
    const slowdown = this.requests.reduce(
      (most, request) => Math.max(most, request.slowdown),
      this.trigger.slowdown,
    );
    const hertz = this.frequency() / (bank.get(PSC.fields.PSC) + 1) / slowdown;
    this.counter.configure(counts ? hertz : 0, bank.get(CMS) ? reload : reload + 1);
  }

  private update(): void {
    const { bank } = this;
    const pending = bank.get(SR) & bank.get(DIER) & ALL_EVENTS;
    this.interrupts[0].set((pending & UPDATE_FLAG) !== 0);
    this.interrupts[1].set((pending & ~UPDATE_FLAG) !== 0);
    this.configure();
    if (!this.context.clock.isRunning) return this.feedAtOnce();
    // A flag that is already set needs no alarm.
    const flags = (this.isPolled ? ALL_EVENTS : bank.get(DIER) & ALL_EVENTS) & ~bank.get(SR);
    const dma = this.awaitedByDma();
    const needsUpdate = this.trigger.isArmed || (dma !== 0 && bank.get(CR2.fields.CCDS) === 1);
    this.counter.wakeAt([...this.positionsOf(flags | dma | (needsUpdate ? UPDATE_FLAG : 0)).values()]);
  }

  /** Where no time passes, a running timer asks for all that a DMA channel has to move. */
  private feedAtOnce(): void {
    if (this.isFeedingAtOnce) return;
    this.isFeedingAtOnce = true;
    try {
      while (this.bank.get(CEN) && this.awaitedByDma() !== 0) this.request(ALL_EVENTS);
    } finally {
      this.isFeedingAtOnce = false;
    }
  }
}
