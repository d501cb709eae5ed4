export { compileProgram, type CompileOptions } from "./compile/compile-program.js";
export { CompileError } from "./errors.js";
export { separateCompilerFlags, type SeparatedFlags } from "./flags/syntax.js";
export type { Program } from "./program.js";
export type { MemoryPlace } from "./run/arenas.js";
export type { Firmware, LoadProgramOptions } from "./load/firmware.js";
export { loadProgram } from "./load/load-program.js";
