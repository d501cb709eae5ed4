import { configOf, Pacer, RegisterBank, type ModelContext, type Peripheral } from "@cache-device/core/model";
import { quietly, updating } from "../support/bank.js";
import { RequestOutput, TriggerInput, type RequestLine, type Triggers } from "../support/requests.js";
import { OTHER_REGISTERS, SR, type Control } from "./registers.js";

export interface DacConfig {
  readonly control: Control;
  /** The DMA requests of each channel. */
  readonly requests: readonly (readonly RequestLine[])[];
  /** By CR.TSEL. */
  readonly triggers: Triggers;
}

/** The DAC. Each trigger makes a channel ask DMA for its next sample, and the samples go nowhere. */
export class DacModel {
  readonly registers: Peripheral;

  constructor(context: ModelContext<DacConfig>) {
    const { clock, signals } = context;
    const { control, requests, triggers } = configOf(context.device);
    const bank = new RegisterBank(quietly(context), [control.register, SR, ...OTHER_REGISTERS]).onRead(
      SR,
      () => 0,
    );
    const updates = control.channels.map(({ enable, triggerEnable, trigger, dmaEnable }, index) => {
      const isAwaited = (): boolean =>
        request.isArmed && [enable, triggerEnable, dmaEnable].every((field) => bank.get(field) === 1);
      const update = (): void => {
        if (clock.isRunning) input.select(isAwaited() ? bank.get(trigger) : undefined);
        else untimed.update();
      };
      const request: RequestOutput = new RequestOutput(signals, requests[index] ?? [], update);
      const input = new TriggerInput(signals, triggers, () => request.pulse());
      // Where no time passes no timer counts, so a trigger is taken to come whenever one is awaited.
      const untimed = new Pacer(clock, {
        canStep: isAwaited,
        stepTime: () => 0,
        step: () => request.pulse(),
      });
      return update;
    });
    this.registers = updating(bank, () => updates.forEach((update) => update()));
  }
}
