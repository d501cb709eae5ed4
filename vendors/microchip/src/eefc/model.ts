import type { Provider } from "@cache-device/core";
import { alignDown, configOf, hex, RegisterBank, type ModelContext } from "@cache-device/core/model";
import { erasure, isFlash, PAGE_SIZE, program } from "../support/flash-array.js";
import { mapLazily } from "../support/lazy-block.js";
import { COMMAND, COMMAND_KEY, EEFC, REGISTER_BLOCK_SIZE } from "./registers.js";

/** Settings of an `atmel,sam-flash-controller` device. */
export interface EefcConfig {
  readonly interrupt: number;
  /** The address of page 0. */
  readonly flash: number;
}

const { FMR, FCR, FSR, FRR } = EEFC;
const { FRDY, FCMDE } = FSR.fields;
/** The chip boots from flash, and has no TCM. */
const GPNVM_OF_A_FLASHED_CHIP = 0b10;

/**
 * The flash controller of the SAM E70. A command ends at once, but reads as busy once. It has no page buffer: a store
 * goes through the data cache to flash itself, so a write command has nothing left to do.
 */
class FlashController {
  readonly bank: RegisterBank;
  private gpnvm = GPNVM_OF_A_FLASHED_CHIP;

  constructor(private readonly context: ModelContext<EefcConfig>) {
    const interrupt = context.signals.interrupt(configOf(context.device).interrupt).output();
    const bank: RegisterBank = (this.bank = new RegisterBank(context, Object.values(EEFC)))
      .onWrite(FMR, (value) => interrupt.set(FMR.fields.FRDY.get(value) === 1))
      .onWrite(FCR, (value) => {
        const { FCMD, FARG, FKEY } = FCR.fields;
        bank.set(FCMDE, FKEY.get(value) !== COMMAND_KEY || !this.obey(FCMD.get(value), FARG.get(value)));
        bank.showOnce(FRDY, 0);
      });
  }

  /** Gives false for an argument that the command cannot take. */
  private obey(command: number, argument: number): boolean {
    if (command === COMMAND.setGpnvmBit) this.gpnvm |= 1 << argument;
    if (command === COMMAND.clearGpnvmBit) this.gpnvm &= ~(1 << argument);
    this.bank.set(FRR, command === COMMAND.getGpnvmBits ? this.gpnvm : 0);
    if (command === COMMAND.eraseAll || command === COMMAND.eraseSector) {
      this.context.warn({
        kind: "unmodelled-register",
        message: `the model of ${this.context.device.name} ignores the erase command ${hex(command, 2)}`,
        fix: "Check by hand that the erased range is invalidated afterwards. Only the erase of pages is modelled.",
      });
    }
    return command !== COMMAND.erasePages || this.erasePages(argument);
  }

  /** The argument's two lowest bits choose 4, 8, 16 or 32 pages, and the rest the first of them. */
  private erasePages(argument: number): boolean {
    const { context } = this;
    const pages = 4 << (argument & 0b11);
    const base = configOf(context.device).flash + alignDown(argument, pages) * PAGE_SIZE;
    if (!isFlash(context, base)) return false;
    program(context, [erasure(base, pages * PAGE_SIZE)]);
    return true;
  }
}

export const eefc: Provider<EefcConfig> = {
  compatible: "atmel,sam-flash-controller",
  model(context) {
    let isInUse = false;
    mapLazily(context, REGISTER_BLOCK_SIZE, () => {
      isInUse = true;
      return new FlashController(context).bank;
    });
    // Nothing announces a store to the page buffer, so any may be one once software has used the controller.
    return { isProgrammingFlash: () => isInUse };
  },
};
