import { cProgram, type ProgramOptions } from "./c-program.js";
import { images, type ImageOptions } from "./image.js";
import type { InputKind, RunOptions } from "./input-kind.js";
import { scenarios } from "./scenario.js";

/** The options of all the kinds of input. */
export interface InputOptions extends RunOptions {
  /** For C files. */
  readonly program?: ProgramOptions;
  /** For firmware images. */
  readonly image?: ImageOptions;
}

/** The kinds run in this order. A file belongs to the last kind that claims it. */
export const INPUT_KINDS: readonly InputKind<InputOptions>[] = [scenarios, cProgram, images];
