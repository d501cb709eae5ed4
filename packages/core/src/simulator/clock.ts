/** Something that a model does later. */
export interface Alarm {
  readonly pending: boolean;
  /** Rings after so many nanoseconds, and no longer when it was set for before. */
  schedule(delay: number): void;
  cancel(): void;
}

/** A CPU that is running, as the clock sees it. */
export interface TimeSource {
  /** Nanoseconds that have passed since the clock last advanced. */
  elapsed(): number;
  /** The next alarm is now sooner, or the CPU's frequency is about to change. */
  reschedule(): void;
}

const DEFAULT_CPU_FREQUENCY = 100e6;

class ClockAlarm implements Alarm {
  due = Infinity;

  constructor(
    private readonly clock: Clock,
    readonly ring: () => void,
  ) {}

  get pending(): boolean {
    return this.due !== Infinity;
  }

  schedule(delay: number): void {
    if (!(delay >= 0 && delay < Infinity)) throw new RangeError(`${delay} ns is not a delay`);
    this.clock.enqueue(this, this.clock.now + delay);
  }

  cancel(): void {
    this.clock.dequeue(this);
  }
}

/**
 * A board's virtual time, in nanoseconds. It passes only while firmware runs, or when `advance` is called. Alarms that
 * are due together ring in the order in which they were set.
 */
export class Clock {
  private time = 0;
  private frequency = DEFAULT_CPU_FREQUENCY;
  private source: TimeSource | undefined;
  /** Soonest first. A board has a handful, so an array beats a heap. */
  private readonly queue: ClockAlarm[] = [];
  private readonly frequencyListeners: (() => void)[] = [];

  get now(): number {
    return this.time + (this.source?.elapsed() ?? 0);
  }

  /** A CPU model makes time pass. Otherwise nothing would wait for an alarm, so a model must finish its work at once. */
  get isRunning(): boolean {
    return this.source !== undefined;
  }

  /** When the next alarm rings, or `Infinity`. */
  get nextAlarm(): number {
    return this.queue[0]?.due ?? Infinity;
  }

  /** In hertz. A chip's clock model sets it. */
  get cpuFrequency(): number {
    return this.frequency;
  }

  set cpuFrequency(hertz: number) {
    if (!(hertz > 0 && hertz < Infinity)) throw new RangeError(`${hertz} Hz is not a frequency`);
    if (hertz === this.frequency) return;
    this.source?.reschedule();
    this.frequency = hertz;
    for (const listener of this.frequencyListeners) listener();
  }

  /** Calls `listener` after each change of `cpuFrequency`, for a timer that counts the CPU's cycles. */
  onFrequencyChange(listener: () => void): void {
    this.frequencyListeners.push(listener);
  }

  /** Makes an alarm that is not yet set. */
  alarm(ring: () => void): Alarm {
    return new ClockAlarm(this, ring);
  }

  /** Lets time pass, and rings each alarm on the way at its own time. */
  advance(nanoseconds: number): void {
    const end = this.time + nanoseconds;
    for (let alarm; (alarm = this.queue[0]) && alarm.due <= end;) {
      this.time = Math.max(this.time, alarm.due);
      this.dequeue(alarm);
      alarm.ring();
    }
    this.time = end;
  }

  /** Says that a CPU now runs. Its `elapsed` must be 0 whenever `advance` is called. */
  drive(source: TimeSource): void {
    this.source = source;
  }

  /** @internal */
  enqueue(alarm: ClockAlarm, due: number): void {
    this.dequeue(alarm);
    alarm.due = due;
    const index = this.queue.findLastIndex((other) => other.due <= due) + 1;
    this.queue.splice(index, 0, alarm);
    if (index === 0) this.source?.reschedule();
  }

  /** @internal */
  dequeue(alarm: ClockAlarm): void {
    if (alarm.pending) this.queue.splice(this.queue.indexOf(alarm), 1);
    alarm.due = Infinity;
  }
}
