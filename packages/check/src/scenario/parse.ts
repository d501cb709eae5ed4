import { InputError, type SourceLocation } from "@cache-device/core";
import { decodeText } from "@cache-device/core/model";
import { HeapGuard } from "./heap-guard.js";
import { LIMITS } from "./limits.js";
import { parseStep } from "./parse-step.js";
import type { Scenario, Step, StepDetail } from "./step.js";
import { readNumber } from "./values.js";
import { Words } from "./words.js";

/** A long file repeats its lines, which can then share all of a step but its location. */
const MAX_KNOWN_LINES = 4096;

/** One at a time, since a list of them would take more memory than the text. */
function* linesOf(source: string | Uint8Array, file: string): Generator<string> {
  const text = typeof source === "string" ? source : decodeText(source);
  if (text === undefined) throw new InputError("this is a binary file, not a scenario", { file });
  const lineEnd = /\r\n?|\n/g;
  for (let count = 1; lineEnd.test(text);)
    if (++count > LIMITS.lines)
      throw new InputError(`the file is past the line limit of ${LIMITS.lines}`, { file });
  let start = 0;
  for (let match; (match = lineEnd.exec(text)); start = lineEnd.lastIndex)
    yield text.slice(start, match.index);
  yield text.slice(start);
}

/** A spread would give each step a hidden class of its own, which is most of a long file's memory. */
const placed = (detail: StepDetail, location: SourceLocation): Step =>
  Object.assign({}, detail, { location });

/** Reads a scenario from its text, or from a file's bytes in any common encoding. Throws `InputError`. */
export function parseScenario(source: string | Uint8Array, file: string): Scenario {
  const top: Step[] = [];
  const loops: { steps: Step[]; location: SourceLocation }[] = [];
  const details = new Map<string, StepDetail>();
  const guard = new HeapGuard();
  let board: Scenario["board"];
  let line = 0;

  for (const text of linesOf(source, file)) {
    const location = { file, line: ++line };
    const steps = loops.at(-1)?.steps ?? top;
    guard.check(location);
    const known = details.get(text);
    if (known) {
      steps.push(placed(known, location));
      continue;
    }
    if (text.replace(/#.*/s, "").length > LIMITS.lineLength) {
      throw new InputError(
        `the line is past the line length limit of ${LIMITS.lineLength} characters`,
        location,
      );
    }
    const words = new Words(text, location);
    if (words.atEnd) continue;

    if (words.accept("board")) {
      if (board) words.fail(`the board is already named on line ${board.location.line}`);
      if (top.length > 0) words.fail('"board" must come before the first step');
      board = { words: [words.next("a board"), ...words.rest()], location };
    } else if (words.accept("repeat")) {
      if (loops.length === LIMITS.nesting)
        words.fail(`"repeat" is past the nesting limit of ${LIMITS.nesting}`);
      const body: Step[] = [];
      steps.push({ kind: "repeat", times: readNumber(words, "a count"), steps: body, location });
      loops.push({ steps: body, location });
    } else if (words.accept("end")) {
      if (!loops.pop()) words.fail('this "end" has no "repeat"');
    } else {
      const detail = parseStep(words);
      if (details.size < MAX_KNOWN_LINES) details.set(text, detail);
      steps.push(placed(detail, location));
    }
    words.end();
  }

  const unclosed = loops.at(-1);
  if (unclosed) throw new InputError('this "repeat" has no "end"', unclosed.location);
  return { file, board, steps: top };
}
