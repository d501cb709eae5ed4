export { WrongBoardError } from "./image/wrong-board.js";
export { boardNeededFor, loadImage, type ImageFile, type LoadImageOptions } from "./load-image.js";
export type { Machine, RunOptions, RunProgress, RunResult, StubResult } from "./machine.js";
export { runsImages } from "./run/chip.js";
export type { Duration } from "./run/duration.js";
export type { RunEnding } from "./run/run-loop.js";
