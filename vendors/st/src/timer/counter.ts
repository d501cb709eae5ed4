import { TickCounter, type Alarm, type Clock } from "@cache-device/core/model";

/** The ticks that a counter has taken since it was last looked at. */
export interface Progress {
  /** How often it went from its last position to 0. */
  readonly wraps: number;
  /** Whether it stepped onto a position. */
  reached(position: number): boolean;
}

/** A counter that goes from 0 to `length - 1` and round again. It is brought up to date only when that matters. */
export class WrappingCounter {
  position = 0;
  private length = 1;
  private hertz = 0;
  private ticksSeen = 0;
  private readonly ticker: TickCounter;
  private readonly alarm: Alarm;

  constructor(clock: Clock, onAlarm: () => void) {
    this.ticker = new TickCounter(clock, () => undefined);
    this.alarm = clock.alarm(onAlarm);
  }

  /** Call `advance` first. At 0 hertz it stands still. */
  configure(hertz: number, length: number): void {
    this.hertz = hertz;
    this.length = Math.max(length, 1);
    this.position %= this.length;
    this.ticker.setFrequency(hertz);
  }

  /** Takes the ticks up to now, if there are any. */
  advance(): Progress | undefined {
    const { position: from, length } = this;
    const ticks = this.ticker.ticks - this.ticksSeen;
    if (ticks <= 0) return undefined;
    this.ticksSeen += ticks;
    this.position = (from + ticks) % length;
    return {
      wraps: Math.floor((from + ticks) / length),
      reached: (position) => this.distance(from, position) <= ticks,
    };
  }

  /** Sets the alarm for the first of these positions that it comes to. */
  wakeAt(positions: readonly number[]): void {
    if (this.hertz === 0 || positions.length === 0) return this.alarm.cancel();
    const ticks = Math.min(...positions.map((position) => this.distance(this.position, position)));
    this.alarm.schedule(this.ticker.timeUntil(this.ticksSeen + ticks));
  }

  /** Says that software has read the count, and may be waiting for it to change. */
  noteRead(): void {
    this.ticker.noteRead();
  }

  /** From 1 to `length`. A position past the end counts as the wrap. */
  private distance(from: number, position: number): number {
    const target = position > 0 && position < this.length ? position : this.length;
    return target > from ? target - from : target + this.length - from;
  }
}
