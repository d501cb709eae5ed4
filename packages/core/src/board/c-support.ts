// What a plugin gives to C programs. `@cache-device/firmware` compiles and runs them.
import type { DeviceDescription } from "../contract/description.js";
import type { MaintenanceOperation, RegisterPort } from "../contract/driver.js";
import type { BusMaster } from "../simulator/bus-master.js";
import type { AddressRange } from "../support/ranges.js";

/** One instruction of an `asm` statement that a program has reached. */
export interface AssemblyInstruction {
  /** In lower case. */
  readonly mnemonic: string;
  /** In lower case, split at the commas outside brackets. A C operand is `%0`, or `[%0]` if it is in memory. */
  readonly operands: readonly string[];
  readonly cpu: BusMaster;
  /** Registers that no model has, such as interrupt masks, by lower-case name. They last as long as the program. */
  readonly specialRegisters: Map<string, number>;
  /** The value of a C operand, a number, or a register that this statement has written. Anything else ends the run. */
  read(operand: string | undefined): number;
  /** Sets a C operand, or a register for the rest of this statement. */
  write(operand: string | undefined, value: number): void;
  /** Goes on at a label of this statement, such as `loop` or `1b`. Any other ends the run. */
  branch(label: string | undefined): void;
}

/**
 * What Zephyr's `sys_cache_data_*` or `sys_cache_instr_*` calls do on a chip. They act on that side of the CPU's
 * `sysCaches`. An operation that is not listed gives `-ENOTSUP`, and a switch that is left out does nothing.
 */
export interface ZephyrCacheCalls<Board> {
  /** `driver` is the safe sequence of our own driver. A function makes the register accesses itself. */
  readonly enable?: "driver" | ((device: DeviceDescription, port: RegisterPort) => void);
  /** As `enable`. */
  readonly disable?: ZephyrCacheCalls<Board>["enable"];
  /** `enable` first invalidates the cache, even if it is on and dirty. */
  readonly enableInvalidates?: boolean;
  /** `disable` first flushes the cache. The `driver` sequence does so anyway. */
  readonly disableFlushes?: boolean;
  /** The operations on the whole cache. */
  readonly all?: readonly MaintenanceOperation[];
  /** The switches and the operations on the whole cache reach only the first of the side's caches. */
  readonly firstCacheOnly?: boolean;
  /** The operations on a range. */
  readonly range?: readonly MaintenanceOperation[];
  /** A range goes to whichever of the CPU's caches covers it, though that is the other side's. */
  readonly rangesReachBothSides?: boolean;
  /** Gives the range that a call acts on instead of the one asked for, or the call's result if it does not act. */
  adjustRange?(range: AddressRange): AddressRange | number;
  /** An invalidate first flushes a line that it covers only in part. Otherwise it drops the neighbours' writes. */
  readonly flushesPartialLines?: boolean;
  /** Carries a range operation out and gives its result, where Zephyr leaves that to the vendor's SDK. */
  maintainRange?(board: Board, operation: MaintenanceOperation, range: AddressRange): number;
}

/** Zephyr's cache driver for one kind of chip. */
export interface ZephyrCacheDriver<Board> {
  /** It serves each CPU that has a device with one of these on its path. */
  readonly compatibles: readonly string[];
  readonly data?: ZephyrCacheCalls<Board>;
  readonly instruction?: ZephyrCacheCalls<Board>;
}

/** A cache call that gave an error and did nothing. */
export interface RefusedCall {
  /** The bytes that it was asked to maintain. */
  readonly range: AddressRange;
  /** The error, by its name in C. */
  readonly result: string;
  /** What to change, as a sentence. */
  readonly fix: string;
}

/** What a plugin gives to C programs, beside its `functions`. */
export interface CSupport<Board> {
  /**
   * A `folder` of headers, beside the module whose `import.meta` is `from` or above it in its package. A header
   * with the line `#pragma cachedev replace` also takes the place of any of the user's that has its name.
   */
  readonly headers?: { readonly from: ImportMeta; readonly folder: string };
  /** The flags that a cross compiler's name or flags imply, such as the macros that `-mcpu` defines. */
  impliedFlags?(flags: readonly string[]): readonly string[];
  /** Carries out an instruction of inline assembly. Gives false if it is none of this plugin's. */
  execute?(instruction: AssemblyInstruction): boolean;
  /** Hears of each write to one of `AssemblyInstruction.specialRegisters`, by assembly or by a header's function. */
  specialRegisterWritten?(board: Board, name: string, value: number): void;
  /** Hears of each load or store of 2, 4 or 8 bytes whose address is no multiple of a half-word or word. */
  unalignedAccess?(board: Board, range: AddressRange): void;
  /** What `<zephyr/cache.h>` does on its chips. On any other chip, the calls do what `board.sysCache` does. */
  readonly zephyr?: readonly ZephyrCacheDriver<Board>[];
  /** For those of its `functions` that maintain caches: says from a call's result whether it was refused. */
  readonly refusals?: Readonly<
    Record<string, (board: Board, result: number, ...parameters: number[]) => RefusedCall | undefined>
  >;
}
