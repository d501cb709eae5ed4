import type { Board } from "@cache-device/core";
import { attachChecker, coverageOf, type CheckerOptions } from "../findings/attach.js";
import type { Report } from "../findings/finding.js";
import { compileScenario } from "./compile.js";
import type { Scenario } from "./step.js";

/**
 * Runs a scenario on a fresh board and checks it. The caller makes the board, so the scenario's own `board` line is
 * not read here. Throws `InputError` before the first step if the scenario does not fit the board, and as
 * soon as it is known to be past a limit.
 */
export function runScenario(
  scenario: Scenario,
  board: Board,
  options: Omit<CheckerOptions, "locate"> = {},
): Report {
  const program = compileScenario(scenario, board, options.timing);
  const checker = attachChecker(board, { ...options, locate: program.location });
  // An observer of single accesses rules batches out. A batch would keep the first of several reads for a story, but
  // each step has a line of its own, and the latest is the one to name.
  const stop = board.hardware.activity.observe({ access: () => undefined });
  program.run();
  stop();
  checker.detach();
  return {
    version: 1,
    findings: checker.findings().sort((a, b) => a.line - b.line),
    caches: board.statistics(),
    coverage: coverageOf(board),
    ...(options.timing === "concrete" && { reads: program.reads() }),
  };
}
