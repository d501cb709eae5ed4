import type { SourceLocation } from "@cache-device/core";
import type { Chip } from "./chip.js";
import type { Limits } from "./run-loop.js";

/** How a call has ended: with the value of the result register, or where and why it stopped. */
export type CallOutcome =
  | { readonly result: number }
  | { readonly result: undefined; readonly reason: string; readonly location: SourceLocation | undefined };

/** The called function returns here, where no chip has code. */
const RETURN_TO_HOST = 0xdfff_fff0;

/** Calls the function at `entry` from wherever the CPU is, and then puts the CPU back. */
export function callFunction(
  chip: Chip,
  entry: number,
  parameters: readonly number[],
  limits: Limits,
): CallOutcome {
  const { cpu, loop, endedAt } = chip;
  const { activity } = chip.board.hardware;
  const { argumentRegisters, returnAddress, codeAddressMask } = cpu.architecture;
  const [state, ending] = [cpu.save(), loop.ending];
  parameters.forEach((value, index) => cpu.setRegister(argumentRegisters[index]!, value));
  cpu.setRegister(returnAddress, (RETURN_TO_HOST | ~codeAddressMask) >>> 0);
  cpu.jump((entry | ~codeAddressMask) >>> 0);
  let fault: CallOutcome | undefined;
  const undo = [
    loop.trap(RETURN_TO_HOST, () => chip.end("until")),
    activity.observe({
      diagnostic: ({ kind, message }) => {
        if (kind === "cpu-fault")
          fault ??= { result: undefined, reason: message, location: activity.locate() };
      },
    }),
  ];
  loop.ending = undefined;
  try {
    loop.run(limits);
    if (cpu.pc === RETURN_TO_HOST) return { result: cpu.registers()[argumentRegisters[0]!]! };
    return fault ?? { result: undefined, reason: "the function never returns", location: activity.locate() };
  } finally {
    for (const step of undo) step();
    cpu.restore(state);
    [loop.ending, chip.endedAt] = [ending, endedAt];
  }
}
