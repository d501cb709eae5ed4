import type { CheckerOptions, Finding, Report } from "@cache-device/check";
import type { InputError } from "@cache-device/core";
import type { BoardLoader, LoadedBoard } from "../boards/board-loader.js";
import type { BoardRequest } from "../boards/request.js";
import type { InputFile } from "../support/files.js";
import type { Listeners } from "../support/listeners.js";

export type { InputFile };

/** The options that every kind of input takes. */
export interface RunOptions extends Partial<BoardRequest>, Pick<CheckerOptions, "timing"> {}

/** What a kind of input may use while it runs. */
export interface InputContext extends Listeners {
  readonly boards: BoardLoader;
}

/** What happened on one board. */
export interface Run extends LoadedBoard {
  readonly report: Report;
  /** The warning to add if the run checked nothing, and no run has found an error. */
  readonly nothingChecked?: Finding | undefined;
  /** What cut the run short, if it could not reach its end. */
  readonly stoppedBy?: InputError;
  /** Whether the verdict is `unchecked`, and no pass, if the run checked nothing or left a transfer unchecked. */
  readonly mustCheck?: boolean;
}

/** One kind of file that can be checked. */
export interface InputKind<Options extends RunOptions = RunOptions> {
  /** Whether a file is of this kind, by its name or its content. This must not load anything heavy. */
  claims(input: InputFile): boolean;
  /** Runs all the files of this kind, of which there is at least one. */
  run(inputs: readonly InputFile[], options: Options, context: InputContext): Promise<Run[]>;
}
