import type { Clock } from "@cache-device/core/model";

const NANOSECONDS = 1e9;
/** Time is a double, so a tick's own moment may come out a little early. */
const TOLERANCE = 1e-3;

/** The ticks of a clock whose frequency may change, worked out from virtual time when someone asks. */
export class TickCounter {
  private ticksBefore = 0;
  private since: number;
  private period: number;

  constructor(
    private readonly clock: Clock,
    hertz: number,
  ) {
    this.since = clock.now;
    this.period = NANOSECONDS / hertz;
  }

  get ticks(): number {
    return this.ticksBefore + Math.floor((this.clock.now - this.since) / this.period + TOLERANCE);
  }

  setFrequency(hertz: number): void {
    if (NANOSECONDS / hertz === this.period) return;
    this.ticksBefore = this.ticks;
    this.since = this.clock.now;
    this.period = NANOSECONDS / hertz;
  }

  nanosecondsUntil(tick: number): number {
    return Math.max(this.since + (tick - this.ticksBefore) * this.period - this.clock.now, 0);
  }
}
