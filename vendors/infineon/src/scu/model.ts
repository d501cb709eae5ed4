import { baseOf, hex, RegisterBank, type CacheEngine, type ModelContext } from "@cache-device/core/model";
import {
  CORES,
  invertPassword,
  OVCCON,
  OVCENABLE,
  passwordAccessFor,
  SCU_REGISTERS,
  WATCHDOG_CONTROLS,
  WDTS_CON0,
  type TriCoreNumber,
  type WatchdogControl,
} from "./registers.js";

/** The parts of the System Control Unit that cache code touches: the ENDINIT bits and OVCCON. */
export class ScuModel {
  /** The data caches that OVCCON can invalidate. Each core's model adds its own. */
  readonly dataCaches = new Map<TriCoreNumber, CacheEngine>();
  private readonly bank: RegisterBank;

  constructor(private readonly context: ModelContext) {
    const { device } = context;
    this.bank = new RegisterBank(context, SCU_REGISTERS).onWrite(OVCCON, (value, previous) => {
      const { OVCONF, POVCONF, DCINVAL } = OVCCON.fields;
      this.bank.set(OVCCON, (POVCONF.get(value) ? value : previous) & OVCONF.mask);
      if (DCINVAL.get(value)) this.invalidateDataCaches(value);
    });
    for (const register of [OVCENABLE, OVCCON])
      this.bank.guard(register, () => this.admitWrite(`${device.name}.${register.name}`, WDTS_CON0));
    for (const con0 of WATCHDOG_CONTROLS)
      this.bank.onWrite(con0, (value, previous) => this.accessWatchdog(con0, value, previous));

    const base = baseOf(device);
    for (const { offset } of SCU_REGISTERS)
      context.mapRegisters({ base: base + offset, size: 4 }, this.bank, base);
  }

  /** Whether a register that the ENDINIT of `con0` protects may be written now. A refusal warns. */
  admitWrite(register: string, con0: WatchdogControl): boolean {
    if (!this.bank.get(con0.fields.ENDINIT)) return true;
    this.context.warn({
      kind: "endinit-protected",
      message: `the write to ${register} is ignored, because ${con0.name}.ENDINIT is set`,
      fix: `Clear ${con0.name}.ENDINIT before the write, and set it again afterwards.`,
    });
    return false;
  }

  /** A password access clears LCK. The modify access that must follow sets it again, with every other field. */
  private accessWatchdog(con0: WatchdogControl, value: number, previous: number): void {
    const { LCK } = con0.fields;
    const locked = LCK.get(previous) === 1;
    const password = passwordAccessFor(previous);
    if (locked ? value === password : LCK.get(value)) {
      this.bank.set(con0, locked ? LCK.set(previous, 0) : invertPassword(value));
      return;
    }
    this.bank.set(con0, previous);
    const reason = locked
      ? "it is locked and that is not its password access"
      : "a modify access must set LCK";
    this.context.warn({
      kind: "watchdog-access",
      message: `the write of ${hex(value)} to ${this.context.device.name}.${con0.name} is ignored, because ${reason}`,
      fix: locked
        ? `First write ${hex(password)}: ENDINIT 1, LCK 0, the password and the present REL.`
        : "Write the wanted ENDINIT with LCK 1, the password and REL.",
    });
  }

  private invalidateDataCaches(ovccon: number): void {
    const selected = CORES.filter((core) => OVCCON.fields[`CSEL${core}`].get(ovccon));
    const command = `${this.context.device.name}.OVCCON.DCINVAL`;
    if (selected.length === 0) {
      this.context.warn({
        kind: "no-core-selected",
        message: `${command} is written with no CSEL bit, so no cache is invalidated`,
        fix: "Set the CSEL bit of each core in the same write.",
      });
    }
    for (const cache of selected.flatMap((core) => this.dataCaches.get(core) ?? [])) {
      cache.maintainAll("invalidate-clean");
      if (cache.lines().length === 0) continue;
      this.context.warn({
        kind: "dirty-lines-kept",
        message: `${command} leaves the dirty lines of ${cache.name} in place`,
        fix: "Have that core flush its data cache first.",
      });
    }
  }
}
