export {
  attachChecker,
  checkerOf,
  coverageOf,
  type Checker,
  type CheckerOptions,
} from "./findings/attach.js";
export type { PlacedBuffer } from "./findings/buffer-index.js";
export type {
  Coverage,
  CoveredBuffer,
  Finding,
  FindingLocation,
  ObservedRead,
  RelatedLine,
  Report,
  StackFrame,
  StaleCause,
  SuppressedFinding,
} from "./findings/finding.js";
export { mergeReports } from "./findings/merge-reports.js";
export { parseScenario } from "./scenario/parse.js";
export { runScenario } from "./scenario/run.js";
export type { Scenario } from "./scenario/step.js";
export { quoteWord } from "./support/quote-word.js";
export { contextOf, type FindingContext } from "./findings/context.js";
// eslint-disable-next-line @typescript-eslint/no-deprecated -- released names stay exported
export { sceneOf, type Scene } from "./findings/context.js";
export type { ReplayStep, WitnessReplay } from "./witness/replay.js";
