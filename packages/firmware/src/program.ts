/** One level of a call stack. `file` is an index into the program's `files`. */
export interface Frame {
  readonly file: number;
  readonly line: number;
  readonly column: number;
  readonly function: string;
}

/** Four or five bytes at `position` that must be given the address of byte `offset` of the target. */
export interface Relocation {
  readonly position: number;
  /** The index of a segment, or the name of a variable that no file defines. */
  readonly target: number | string;
  readonly offset: number;
}

/** One variable or constant: the unit that is placed in a memory. */
export interface Segment {
  /** The variable's name. Literals and the C library's own data have none. */
  readonly name: string | undefined;
  /** `.rodata`, `.data`, `.bss` or the section that the source names. The C library's data is in none. */
  readonly section: string | undefined;
  /** Its rank in the source. */
  readonly order: number;
  readonly size: number;
  readonly align: number;
  /** Empty if all are zero. */
  readonly bytes: Uint8Array;
  readonly relocations: readonly Relocation[];
}

/** A variable on the stack. */
export interface Local {
  readonly name: string;
  readonly size: number;
  readonly align: number;
}

/** An `asm` statement. */
export interface AssemblyStatement {
  /** Its C operands are `%0`, `%1` and so on, in brackets if they are in memory. */
  readonly text: string;
  /** Each operand is a pointer or an integer of at most 32 bits. Otherwise the statement cannot be run. */
  readonly fitsWords: boolean;
}

/** A symbol that the program uses and no file defines. */
export interface External {
  readonly name: string;
  /** Its name in the source, where C++ has mangled that. */
  readonly shownName?: string;
}

/** `<zephyr/device.h>` names a node's `struct device` by this and the node's label. */
export const DEVICE_SYMBOL_PREFIX = "__cachedev_device_DT_N_";

/** The entry point that gives the address of the program's first `struct cache_device_driver_api`. */
export const DRIVER_API = "__cachedev_driver_api";

/** What the compiler makes. It names no host path, so it can be cached by content. */
export interface Image {
  /** A WebAssembly module in which every access to memory is a call to the host. */
  readonly code: Uint8Array;
  readonly relocations: readonly Relocation[];
  readonly segments: readonly Segment[];
  readonly locals: readonly Local[];
  /** As the compiler saw their paths. */
  readonly files: readonly string[];
  /** Per instrumented instruction, the user's lines that it came from, innermost first. */
  readonly sites: readonly (readonly Frame[])[];
  /** The functions that no file defines, each with a site that calls it. */
  readonly externals: readonly (External & { readonly site: number | undefined })[];
  /**
   * The variables that no file defines, each with a line that uses it, by the path that the compiler saw.
   * A weak one is at address 0 by default.
   */
  readonly undefinedVariables: readonly (External & {
    readonly weak: boolean;
    readonly use: { readonly file: string; readonly line: number } | undefined;
  })[];
  readonly assembly: readonly AssemblyStatement[];
  /** The export of each entry point that was asked for and found. */
  readonly entryPoints?: ReadonlyMap<string, string>;
}

/** A compiled C program, which can be loaded onto any number of boards. */
export interface Program {
  /** The C files, as they were given. */
  readonly sources: readonly string[];
  /** @internal */
  readonly image: Image;
  /** @internal The addresses of the symbols that a linker script would define. */
  readonly symbols: ReadonlyMap<string, number>;
  /** @internal What looks wrong with the sources, for `Firmware.warnings`. */
  readonly notices: readonly string[];
  /** @internal The image's files, as the user knows them. */
  readonly files: readonly string[];
}
