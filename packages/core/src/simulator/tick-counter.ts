import type { Alarm, Clock } from "./clock.js";

/** In ticks. It keeps an alarm that was set for a tick from ringing just before it, through rounding. */
const ROUNDING_MARGIN = 1e-3;

/** Counts the ticks of a timer's clock. It works the count out from the time, and so needs no alarm for each tick. */
export class TickCounter {
  private ticksPerNanosecond = 0;
  private anchor = { time: 0, ticks: 0 };
  private readonly event: Alarm;
  private readonly nextTick: Alarm;

  constructor(
    private readonly clock: Clock,
    onEvent: () => void,
  ) {
    this.event = clock.alarm(onEvent);
    this.nextTick = clock.alarm(() => undefined);
  }

  /** The whole ticks since reset. */
  get ticks(): number {
    return Math.floor(this.exactTicks + ROUNDING_MARGIN);
  }

  /** 0 stops the count. Set the event again afterwards. */
  setFrequency(hertz: number): void {
    if (hertz / 1e9 === this.ticksPerNanosecond) return;
    this.anchor = { time: this.clock.now, ticks: this.exactTicks };
    this.ticksPerNanosecond = hertz / 1e9;
  }

  /** Has `onEvent` called when the count reaches `tick`, in place of any earlier request. `Infinity` means never. */
  setEvent(tick: number): void {
    this.schedule(this.event, tick);
  }

  /** Says that software has read the count. A loop that waits for it to change then sleeps no longer than a tick. */
  noteRead(): void {
    if (!this.nextTick.pending) this.schedule(this.nextTick, this.ticks + 1);
  }

  /** The nanoseconds until the count reaches `tick`, while it is counting. */
  timeUntil(tick: number): number {
    return Math.max(0, (tick - this.exactTicks) / this.ticksPerNanosecond);
  }

  private get exactTicks(): number {
    return this.anchor.ticks + (this.clock.now - this.anchor.time) * this.ticksPerNanosecond;
  }

  private schedule(alarm: Alarm, tick: number): void {
    if (tick === Infinity || this.ticksPerNanosecond === 0) alarm.cancel();
    else alarm.schedule(this.timeUntil(tick));
  }
}
