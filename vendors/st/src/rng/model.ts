import {
  configOf,
  Pacer,
  partialRegister,
  RegisterBank,
  wordRegister,
  type ModelContext,
  type Peripheral,
} from "@cache-device/core/model";
import { quietly, updating } from "../support/bank.js";
import { blockProvider } from "../support/on-demand.js";
import { MICROSECOND } from "../support/time.js";

export interface RngConfig {
  readonly interrupt: number;
}

const REGISTER_BLOCK_SIZE = 0x400;
const CR = partialRegister({ name: "CR", offset: 0x0, fields: { RNGEN: { lsb: 2 }, IE: { lsb: 3 } } });
const SR = wordRegister("SR", 0x4);
const DR = wordRegister("DR", 0x8);
const HTCR = wordRegister("HTCR", 0x10);

/** The random number generator. Every run gets the same numbers, since a run has to be repeatable. */
class RngModel {
  readonly registers: Peripheral;
  private number = 1;
  private isReady = false;

  constructor(context: ModelContext<RngConfig>) {
    const interrupt = context.signals.interrupt(configOf(context.device).interrupt).output();
    const bank = new RegisterBank(quietly(context), [CR, SR, DR, HTCR]);
    const update = (): void => {
      interrupt.set(this.isReady && bank.get(CR.fields.IE) === 1);
      pacer.update();
    };
    const pacer = new Pacer(context.clock, {
      canStep: () => bank.get(CR.fields.RNGEN) === 1 && !this.isReady,
      stepTime: () => MICROSECOND,
      step: () => {
        this.number = (Math.imul(this.number, 1_664_525) + 1_013_904_223) >>> 0;
        this.isReady = true;
        update();
      },
    });
    bank
      .onRead(SR, () => Number(this.isReady))
      .onRead(DR, () => {
        const { number } = this;
        this.isReady = false;
        update();
        return number;
      });
    this.registers = updating(bank, update);
  }
}

export const rng = blockProvider("st,stm32-rng", REGISTER_BLOCK_SIZE, RngModel);
