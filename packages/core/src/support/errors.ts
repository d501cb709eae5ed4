/** A board, a plugin or an option is described wrongly. The message names the place and the cause. */
export class ConfigurationError extends Error {
  override readonly name: string = "ConfigurationError";
}

/** An access that the chip would refuse: nothing is at the address, or the master may not go there. */
export class BusFault extends Error {
  override readonly name: string = "BusFault";

  constructor(
    message: string,
    readonly master: string,
    readonly address: number,
    readonly size: number,
    /** What to change, as a sentence, where the board knows. */
    readonly fix?: string,
  ) {
    super(message);
  }
}

/** A place in a user's file. Lines and columns count from 1. */
export interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
  /** The function that holds the line. */
  readonly function?: string;
  /** The line that called that function. Following these gives the call stack. */
  readonly caller?: SourceLocation;
}

/** A user's file cannot be used. The message starts with the place, as `file:line:column: `. */
export class InputError extends Error {
  override readonly name: string = "InputError";

  constructor(
    /** The message without the place. */
    readonly reason: string,
    readonly place: { readonly file: string; readonly line?: number; readonly column?: number },
  ) {
    super(
      `${[place.file, place.line, place.column].filter((part) => part !== undefined).join(":")}: ${reason}`,
    );
  }
}
