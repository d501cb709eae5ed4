export type { LoadedBoard } from "./boards/board-loader.js";
export type { BoardOptions, BoardRequest } from "./boards/request.js";
export type { CheckOptions, CheckResult, Verdict } from "./check-files.js";
export { createHost, type Host, type HostOptions } from "./host.js";
export type { ProgramOptions } from "./inputs/c-program.js";
export type { InputFile } from "./inputs/input-kind.js";
export { pluginAtFault } from "./plugins/blame.js";
export { fileError } from "./support/files.js";
export type { HostListeners, HostMessage } from "./support/listeners.js";
