import type { Provider } from "@cache-device/core";
import { baseOf, configOf, type ModelContext, type Peripheral } from "@cache-device/core/model";
import { DMAMUX } from "../support/wiring.js";
import { SaiHalf } from "./half.js";
import { HALF_SIZE, REGISTER_BLOCK_SIZE } from "./registers.js";

/** Each pair has the transmitter's number and then the receiver's. */
interface SaiConfig {
  readonly interrupts: readonly [number, number];
  readonly requests: readonly [number, number];
}

/** An SAI on the bus. Each half is made at its first access. */
class SaiModel implements Peripheral {
  private readonly halves: (SaiHalf | undefined)[] = [];

  constructor(private readonly context: ModelContext<SaiConfig>) {
    context.mapRegisters({ base: baseOf(context.device), size: REGISTER_BLOCK_SIZE }, this);
  }

  nameAt(offset: number): string | undefined {
    return this.halfAt(offset).bank.nameAt(offset % HALF_SIZE);
  }

  read(offset: number, size: number): number {
    return this.halfAt(offset).bank.read(offset % HALF_SIZE, size);
  }

  write(offset: number, size: number, value: number): void {
    const half = this.halfAt(offset);
    half.bank.write(offset % HALF_SIZE, size, value);
    half.update();
  }

  private halfAt(offset: number): SaiHalf {
    const { context } = this;
    const index = offset < HALF_SIZE ? 0 : 1;
    const { interrupts, requests } = configOf(context.device);
    return (this.halves[index] ??= new SaiHalf(context, index === 0, {
      interrupt: context.signals.interrupt(interrupts[index]).output(),
      request: context.signals.request(DMAMUX, requests[index]).output(),
    }));
  }
}

export const sai: Provider<SaiConfig> = {
  compatible: "nxp,mcux-i2s",
  model: (context) => new SaiModel(context),
};
