import { parseScenario, runScenario } from "@cache-device/check";
import type { InputKind, Run } from "./input-kind.js";
import { nothingChecked, whyNothingWasShared } from "./nothing-checked.js";
import { refuseOtherFile } from "./other-files.js";

const ADVICE =
  "Give the steps of both sides, such as `cpu write tx` and then `dma read tx`, and see that their loop runs.";

/** Scenario files, each on a fresh board. They may have any name. */
export const scenarios: InputKind = {
  claims: () => true,

  async run(inputs, options, { boards }) {
    inputs.forEach(refuseOtherFile);
    // Parse them all first, so that a slip in the last shows before the first has run.
    const parsed = inputs.map(({ file, bytes }) => parseScenario(bytes, file));
    const runs: Run[] = [];
    for (const scenario of parsed) {
      const { board, boardLine } = await boards.loadFor(scenario, options);
      const report = runScenario(scenario, board, { timing: options.timing, boardLine });
      // One board of each description is enough for a report, and hundreds would fill the memory.
      const alike = runs.find((run) => run.boardLine === boardLine);
      const reason = whyNothingWasShared(board, report.coverage!);
      const place = scenario.board?.location ?? { file: scenario.file, line: 0 };
      runs.push({
        board: alike?.board ?? board,
        boardLine,
        report,
        nothingChecked: reason === undefined ? undefined : nothingChecked(place, reason, ADVICE),
      });
    }
    return runs;
  },
};
