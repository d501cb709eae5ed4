import { TickCounter } from "@cache-device/core/model";
import { CLOCKS, ClocksModel } from "../clocks/model.js";
import { BlockModel } from "./block-model.js";
import { interruptOutputOf, type InterruptConfig } from "./wiring.js";

/** A timer that counts one of the chip's clocks and has one interrupt. `update` also runs at its counter's event. */
export abstract class TimerModel<Config extends InterruptConfig> extends BlockModel<Config> {
  protected readonly clocks = this.context.require(CLOCKS, ClocksModel);
  protected readonly interrupt = interruptOutputOf(this.context);
  protected readonly counter = new TickCounter(this.context.clock, () => this.update());
}
