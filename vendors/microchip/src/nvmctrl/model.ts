import type { AddressRange, Provider } from "@cache-device/core";
import {
  alignDown,
  configOf,
  hex,
  RegisterBank,
  type DeviceModel,
  type Field,
  type ModelContext,
  type Peripheral,
  type Probe,
} from "@cache-device/core/model";
import { erasure, isFlash, PAGE_SIZE, program } from "../support/flash-array.js";
import { mapLazily } from "../support/lazy-block.js";
import { linkMask } from "../support/set-clear.js";
import { PageBuffer } from "./page-buffer.js";
import {
  AUTOMATIC_WRITE_SIZES,
  BLOCK_SIZE,
  COMMAND,
  COMMAND_KEY,
  NVMCTRL,
  QUAD_WORD_SIZE,
  REGISTER_BLOCK_SIZE,
} from "./registers.js";

/** Settings of an `atmel,sam0-nvmctrl` device. */
export interface NvmctrlConfig {
  readonly interrupt: number;
  readonly mainArray: AddressRange;
  readonly userPage: AddressRange;
}

const { CTRLA, CTRLB, PARAM, INTENCLR, INTENSET, INTFLAG, STATUS, ADDR } = NVMCTRL;
const { DONE, ADDRE, PROGE } = INTFLAG.fields;

/** The registers, the page buffer and the commands. A command ends at once, but reads as busy once. */
class FlashController {
  readonly bank: RegisterBank;
  private readonly buffer = new PageBuffer();
  private readonly updateInterrupt: () => void;

  constructor(private readonly context: ModelContext<NvmctrlConfig>) {
    const { interrupt, mainArray } = configOf(context.device);
    const bank = (this.bank = new RegisterBank(context, Object.values(NVMCTRL)))
      .onWrite(CTRLB, (value) => this.obey(value))
      .onRead(STATUS, (value) => STATUS.fields.LOAD.set(value, this.buffer.isLoaded));
    const size = context.board.memories.find(({ base }) => base === mainArray.base)?.size ?? 0;
    bank.set(PARAM.fields.NVMP, size / PAGE_SIZE);
    const mask = linkMask(bank, { set: INTENSET, clear: INTENCLR });
    const output = context.signals.interrupt(interrupt).output();
    this.updateInterrupt = () => output.set((bank.get(INTFLAG) & mask()) !== 0);
    for (const register of [CTRLB, INTENCLR, INTENSET, INTFLAG]) bank.onWrite(register, this.updateInterrupt);
  }

  /** Takes a store to a flash address. */
  store(address: number, size: number, value: number): void {
    this.buffer.load(address, size, value);
    this.bank.set(ADDR, address);
    const unit = AUTOMATIC_WRITE_SIZES[this.bank.get(CTRLA.fields.WMODE)];
    if (unit === undefined || (address + size) % unit !== 0) return;
    program(this.context, this.buffer.drain(address, unit));
    this.finish();
    this.updateInterrupt();
  }

  private obey(value: number): void {
    const { buffer, context } = this;
    const [command, address] = [CTRLB.fields.CMD.get(value), this.bank.get(ADDR)];
    if (CTRLB.fields.CMDEX.get(value) !== COMMAND_KEY) return this.finish(PROGE);
    if (command === COMMAND.clearPageBuffer) buffer.clear();
    if (command === COMMAND.swapBanks) this.warnOfBankSwap();
    // The other commands, such as those that lock regions, change nothing that a cache holds.
    if (command > COMMAND.writeQuadWord) return this.finish();
    if (!isFlash(context, address)) return this.finish(ADDRE);

    const inUserPage = alignDown(address, PAGE_SIZE) === configOf(context.device).userPage.base;
    const erase = (size: number): void => program(context, [erasure(alignDown(address, size), size)]);
    if (command === COMMAND.writeQuadWord) program(context, buffer.drain(address, QUAD_WORD_SIZE));
    else if (command === COMMAND.writePage && !inUserPage) program(context, buffer.drain(address, PAGE_SIZE));
    else if (command === COMMAND.eraseBlock && !inUserPage) erase(BLOCK_SIZE);
    else if (command === COMMAND.erasePage && inUserPage) erase(PAGE_SIZE);
    else return this.finish(PROGE);
    this.finish();
  }

  private finish(error?: Field): void {
    this.bank.set(DONE, 1);
    if (error) this.bank.set(error, 1);
    this.bank.showOnce(STATUS.fields.READY, 0);
  }

  private warnOfBankSwap(): void {
    this.context.warn({
      kind: "unmodelled-register",
      message: `the model of ${this.context.device.name} ignores command ${hex(COMMAND.swapBanks, 2)}, which swaps the banks and resets the chip`,
      fix: "Check the image in the other bank by itself.",
    });
  }
}

/** The flash controller of the SAM D5x and E5x. It lies below the CMCC, and takes the stores to flash. */
class NvmctrlModel implements DeviceModel {
  private readonly pageBuffer: Peripheral;
  private controller: FlashController | undefined;

  constructor(private readonly context: ModelContext<NvmctrlConfig>) {
    const controller = (): FlashController => (this.controller ??= new FlashController(context));
    mapLazily(context, REGISTER_BLOCK_SIZE, () => {
      const { bank } = controller();
      if (!context.clock.isRunning) context.reroute();
      return bank;
    });
    this.pageBuffer = {
      nameAt: () => `the page buffer of ${context.device.name}`,
      read: () => 0,
      write: (...store) => controller().store(...store),
    };
  }

  /** Scenarios and host programs that never touch the controller may write flash as they would RAM. */
  route(probe: Probe): void {
    if (!this.controller && !this.context.clock.isRunning) return;
    const { mainArray, userPage } = configOf(this.context.device);
    if (probe.inside(mainArray) || probe.inside(userPage)) probe.divertWrites(this.pageBuffer, 0);
  }
}

export const nvmctrl: Provider<NvmctrlConfig> = {
  compatible: "atmel,sam0-nvmctrl",
  model: (context) => new NvmctrlModel(context),
};
