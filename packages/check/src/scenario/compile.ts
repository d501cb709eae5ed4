import { BusFault, InputError, type Board, type SourceLocation } from "@cache-device/core";
import { formatSize } from "@cache-device/core/model";
import type { ObservedRead } from "../findings/finding.js";
import { Actions, type Action } from "./actions.js";
import { HeapGuard } from "./heap-guard.js";
import { LIMITS, type Timing } from "./limits.js";
import { MaintenanceMeter } from "./maintenance-meter.js";
import { Scope } from "./scope.js";
import type { Scenario, Step } from "./step.js";

/** A scenario bound to a board. What goes wrong is reported to the board's observers. */
export interface Program {
  run(): void;
  /** The step now running. */
  readonly location: () => SourceLocation;
  reads(): ObservedRead[];
}

interface Block extends Action {
  readonly steps: number;
}

/** A compiled step takes several times the memory of a parsed one, so a longer block compiles each again as it runs it. */
const MAX_LINES_KEPT_COMPILED = 100_000;

function checkLimits({ steps, traffic }: Omit<Block, "run">, location: SourceLocation): void {
  if (steps > LIMITS.steps)
    throw new InputError(
      `with its loops unrolled, the scenario is past the step limit of ${LIMITS.steps}`,
      location,
    );
  if (traffic > LIMITS.traffic)
    throw new InputError(`the scenario is past the traffic limit of ${formatSize(LIMITS.traffic)}`, location);
}

/** Throws `InputError` for a name that the board lacks, or a scenario past a limit. */
export function compileScenario(scenario: Scenario, board: Board, timing: Timing = "all"): Program {
  const { activity } = board.hardware;
  const scope = new Scope(board);
  const actions = new Actions(scope, timing);
  const meter = new MaintenanceMeter(board.hardware.bus);
  const guard = new HeapGuard();
  let isRunning = false;
  let current: SourceLocation = { file: scenario.file, line: 0 };

  /** `rounds` is how often the loops around the step run it. */
  function compileStep(step: Step, rounds: number): Block {
    if (step.kind === "buffer-at" || step.kind === "buffer-in") {
      if (!isRunning) scope.declare(step);
      return { run: () => undefined, steps: 0, traffic: 0 };
    }
    if (step.kind === "repeat") {
      const body = compileBlock(step.steps, rounds * step.times);
      const run = (): void => {
        for (let round = 0; round < step.times; round++) {
          const before = meter.spent;
          body.run();
          // The first rounds may do what no other has to. The third tells what the rest will cost.
          if (round === 2) meter.check(step.location, (meter.spent - before) * (step.times - 2) * rounds);
        }
      };
      return { run, steps: step.times * Math.max(body.steps, 1), traffic: step.times * body.traffic };
    }
    const action = actions.compile(step);
    const run = (): void => {
      current = step.location;
      try {
        action.run();
      } catch (error) {
        if (!(error instanceof BusFault)) throw error;
        const { message, master, address, size } = error;
        const fix =
          step.kind === "execute"
            ? "Check the instruction and its operands against the vendor's README."
            : (error.fix ??
              "Check the address and size against the board's memories, which `cachedev info` lists.");
        activity.report({ kind: "bus-fault", severity: "error", message, fix, master, address, size });
      }
      meter.check(current);
    };
    return { run, steps: 1, traffic: action.traffic };
  }

  function compileBlock(steps: readonly Step[], rounds: number): Block {
    const total = { steps: 0, traffic: 0 };
    const isLong =
      (steps.at(-1)?.location.line ?? 0) - (steps[0]?.location.line ?? 0) > MAX_LINES_KEPT_COMPILED;
    const runs: (() => void)[] = [];
    for (const step of steps) {
      const block = compileStep(step, rounds);
      total.steps += block.steps;
      total.traffic += block.traffic;
      checkLimits(total, step.location);
      guard.check(step.location);
      if (!isLong) runs.push(block.run);
    }
    const runAfresh = (step: Step): void => {
      guard.check(step.location);
      compileStep(step, rounds).run();
    };
    return { ...total, run: isLong ? () => steps.forEach(runAfresh) : () => runs.forEach((run) => run()) };
  }

  const whole = compileBlock(scenario.steps, 1);
  return {
    run: () => {
      isRunning = true;
      for (const overrun of scope.takeOverruns()) {
        guard.check(overrun.location);
        activity.report({
          ...overrun,
          kind: "buffer-overrun",
          severity: "warning",
          fix: "Shorten the range, or enlarge the buffer.",
        });
      }
      const stop = activity.observe(meter);
      try {
        whole.run();
      } finally {
        stop();
      }
    },
    location: () => current,
    reads: () => actions.accesses.reads(),
  };
}
