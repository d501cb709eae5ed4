import type { Alarm, Clock } from "@cache-device/core/model";
import { Laps, REST_TIME } from "./laps.js";

/** Serves a DMA engine's channels after each thing that may have given them work, but never from within that. */
export abstract class DmaEngine {
  protected readonly laps = new Laps();
  private readonly restEnd: Alarm;
  private isServing = false;

  constructor(clock: Clock) {
    this.restEnd = clock.alarm(() => this.resume(() => this.laps.resume()));
  }

  /** Runs `work`, which comes from software or a peripheral, and then serves the requests. */
  stimulate(work?: () => unknown): void {
    if (!this.isServing) this.laps.reset();
    this.resume(work);
  }

  /** The same, for work that an alarm starts. */
  resume(work?: () => unknown): void {
    // A channel may write to the engine's registers, or make a peripheral raise a request.
    if (this.isServing) return void work?.();
    this.isServing = true;
    try {
      work?.();
      this.serve();
      if (this.laps.anyRests && !this.restEnd.pending) this.restEnd.schedule(REST_TIME);
    } finally {
      this.isServing = false;
      this.updateInterrupts();
    }
  }

  /** Runs channels until none asks to. */
  protected abstract serve(): void;

  protected abstract updateInterrupts(): void;
}
