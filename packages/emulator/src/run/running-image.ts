import type { RunningProgram } from "@cache-device/core/model";
import type { DebugInfo } from "../debug/debug-info.js";
import type { Chip } from "./chip.js";

/** Answers the checker's questions about a firmware image. */
export function runningImage(chip: Chip, debug: DebugInfo): RunningProgram {
  return {
    get instructions() {
      return chip.time.instructionsSoFar;
    },
    get interruptions() {
      return chip.handlersEntered + chip.loop.sleeps;
    },
    hasSymbol: (name) => debug.symbols.named(name).length > 0,
  };
}
