import type { Alarm, Clock } from "./clock.js";

/** A peripheral that works one step at a time: a frame, a byte or a sample. */
export interface Paced {
  canStep(): boolean;
  /** In nanoseconds. */
  stepTime(): number;
  step(): void;
}

/** More than the longest transfer needs. Only a circular one gets this far, and it would never end. */
const MAX_STEPS_AT_ONCE = 2 ** 17;

/** Takes a peripheral's steps, each after its time. Where no time passes, it takes all that it can at once. */
export class Pacer {
  private readonly alarm: Alarm;
  private stepping = false;

  constructor(
    private readonly clock: Clock,
    private readonly paced: Paced,
  ) {
    this.alarm = clock.alarm(() => {
      if (paced.canStep()) paced.step();
      this.update();
    });
  }

  /** Says that `canStep` may have changed. */
  update(): void {
    const { alarm, paced } = this;
    if (this.clock.isRunning) {
      if (!paced.canStep()) alarm.cancel();
      else if (!alarm.pending) alarm.schedule(paced.stepTime());
    } else if (!this.stepping) {
      this.stepping = true;
      try {
        for (let steps = 0; steps < MAX_STEPS_AT_ONCE && paced.canStep(); steps++) paced.step();
      } finally {
        this.stepping = false;
      }
    }
  }
}
