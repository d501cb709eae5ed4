import type { RunningProgram } from "@cache-device/core/model";
import type { DebugInfo } from "../debug/debug-info.js";
import type { StackVariables } from "../source/variables.js";
import type { Chip } from "./chip.js";

/** Answers the checker's questions about a firmware image. */
export class RunningImage implements RunningProgram {
  constructor(
    private readonly chip: Chip,
    private readonly debug: DebugInfo,
    private readonly stack: StackVariables,
  ) {}

  get instructions(): number {
    return this.chip.time.instructionsSoFar;
  }

  get place(): number {
    return this.chip.cpu.pc | 0;
  }

  get interruptions(): number {
    return this.chip.handlersEntered + this.chip.loop.sleeps;
  }

  nameOnStack(address: number): string | undefined {
    return this.stack.buffersAt(address).at(-1)?.name;
  }

  hasSymbol(name: string): boolean {
    return this.debug.symbols.named(name).length > 0;
  }
}
