import { Pacer, type ModelContext, type Paced } from "@cache-device/core/model";
import { RequestOutput, TriggerInput, type RequestLine, type Triggers } from "../support/requests.js";

export interface AdcConfig {
  readonly interrupt: number;
  /** The DMA requests of each of the block's converters. */
  readonly converters: readonly (readonly RequestLine[])[];
  /** The timers that can start a sequence, by the field EXTSEL. */
  readonly triggers: Triggers;
}

/** A converter's registers, as its sampler sees them. */
export interface SamplerOwner {
  sequenceLength(): number;
  /** In nanoseconds. */
  conversionTime(): number;
  isContinuous(): boolean;
  usesDma(): boolean;
  /** A result is ready. `count` goes up by one for each. */
  converted(count: number, endsSequence: boolean): void;
}

const CHANNELS_PER_REGISTER = 10;

/** A channel's three-bit code for its sampling time, from the registers for channels 0 to 9 and from 10 on. */
export function samplingCodeOf(channel: number, low: number, high: number): number {
  return ((channel < CHANNELS_PER_REGISTER ? low : high) >>> (3 * (channel % CHANNELS_PER_REGISTER))) & 7;
}

/** The sequences of one converter, on any chip. It waits for DMA to take each result, so it never overruns. */
export class Sampler implements Paced {
  private readonly pacer: Pacer;
  private readonly request: RequestOutput;
  private readonly trigger: TriggerInput;
  /** The conversions that the present sequence has yet to make. */
  private left = 0;
  private count = 0;
  private isUnread = false;
  private isAlwaysTriggered = false;

  constructor(
    private readonly context: ModelContext,
    requests: readonly RequestLine[],
    triggers: Triggers,
    private readonly owner: SamplerOwner,
  ) {
    this.pacer = new Pacer(context.clock, this);
    this.request = new RequestOutput(context.signals, requests);
    this.trigger = new TriggerInput(context.signals, triggers, () => this.start());
  }

  /** Begins a sequence, unless one is under way. */
  start(): void {
    if (this.left > 0) return;
    this.left = this.owner.sequenceLength();
    this.update();
  }

  /** Has a timer begin each sequence. Where no time passes no timer counts, so one follows another at once. */
  awaitTrigger(source: number): void {
    this.isAlwaysTriggered = !this.context.clock.isRunning;
    if (this.isAlwaysTriggered) this.start();
    else this.trigger.select(source);
  }

  stop(): void {
    this.trigger.select(undefined);
    this.isAlwaysTriggered = this.isUnread = false;
    this.left = 0;
  }

  /** Says that the result has been read, or given up. */
  release(): void {
    this.isUnread = false;
    this.request.set(false);
    this.update();
  }

  /** Says that the owner's settings may have changed. */
  update(): void {
    this.request.set(this.isUnread && this.owner.usesDma());
    this.pacer.update();
  }

  /** Without DMA a sequence runs to its end, but the next waits, so that a converter that nobody reads costs nothing. */
  canStep(): boolean {
    const { left, owner } = this;
    return left > 0 && !(this.isUnread && (owner.usesDma() || left === owner.sequenceLength()));
  }

  stepTime(): number {
    return this.owner.conversionTime() * this.request.slowdown;
  }

  step(): void {
    const { owner } = this;
    const endsSequence = --this.left === 0;
    if (endsSequence && (owner.isContinuous() || this.isAlwaysTriggered)) this.left = owner.sequenceLength();
    this.isUnread = true;
    owner.converted(++this.count, endsSequence);
    this.update();
  }
}
