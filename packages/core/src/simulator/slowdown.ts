import type { Signals } from "./signals.js";

const ITEMS_PER_STAGE = 2 ** 14;
const FACTOR_PER_STAGE = 4;
/** In items. The end of a lap usually runs an interrupt handler. */
const COST_OF_LAP = 16;

/**
 * Slows the peripherals that feed a board's circular transfers, more and more as those go on. Each item is an alarm,
 * so seconds of a fast stream would take minutes to run, and later laps show nothing that the first did not. All are
 * slowed alike, so that an input and an output that run in step stay in step.
 */
export class Slowdown {
  private static readonly byBoard = new WeakMap<Signals, Slowdown>();
  /** How many times longer than on the chip an item takes. */
  factor = 1;
  private items = 0;

  /** The one of the board that has these lines. */
  static of(signals: Signals): Slowdown {
    const slowdown = Slowdown.byBoard.get(signals) ?? new Slowdown();
    Slowdown.byBoard.set(signals, slowdown);
    return slowdown;
  }

  /** Says that a circular transfer has moved an item. */
  count(endsLap: boolean): void {
    this.items += endsLap ? COST_OF_LAP : 1;
    if (this.items < ITEMS_PER_STAGE) return;
    this.items = 0;
    this.factor *= FACTOR_PER_STAGE;
  }
}
