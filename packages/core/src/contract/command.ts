/** An option of a plugin's command, as in `--name VALUE`. */
export interface CommandOption {
  /** Without the dashes. */
  readonly name: string;
  /** What help calls its value. */
  readonly value: string;
  readonly summary: string;
  readonly required?: boolean;
  /** It takes several values, and may be repeated. */
  readonly many?: boolean;
}

/** What the user asked of a command. */
export interface CommandInput {
  /** One for each of the command's operands. */
  readonly operands: readonly string[];
  /** The values of each option that was given, by its name. */
  readonly options: Readonly<Partial<Record<string, readonly string[]>>>;
  /** One of the command's formats. */
  readonly format: string;
  /** A file's bytes. Throws `InputError` if it cannot be read. */
  readFile(path: string): Uint8Array;
}

/** What a command has to say. */
export interface CommandResult {
  /** For stdout, or the `--output` file. */
  readonly output: string;
  /** Lines for stderr. */
  readonly notes?: readonly string[];
  /** Makes the exit status 1. */
  readonly foundErrors?: boolean;
}

/** A command that a plugin adds, as `cachedev PLUGIN NAME`. The host adds `--format` and `--output`. */
export interface PluginCommand {
  readonly name: string;
  readonly summary: string;
  /** All are required. */
  readonly operands?: readonly { readonly name: string; readonly summary: string }[];
  readonly options?: readonly CommandOption[];
  /** The default comes first. */
  readonly formats: readonly [string, ...string[]];
  /** Throws `InputError` or `ConfigurationError` for unusable input, which makes the exit status 2. */
  run(input: CommandInput): CommandResult | Promise<CommandResult>;
}
