/** What a checker can ask about the C program or the firmware image that runs on a board. A scenario is neither. */
export interface RunningProgram {
  /** How many instructions have run, or an estimate. */
  readonly instructions: number;
  /** A number that stands for the instruction now running. */
  readonly place?: number;
  /** How many times the CPU has entered a handler or gone to sleep. */
  readonly interruptions: number;
  /** Whether the program has a function or a variable of this name, or calls one. */
  hasSymbol(name: string): boolean;
  /** Whether its code has this number as a constant of its own, and not just as an address. By default it may. */
  hasConstant?(value: number): boolean;
  /** The local variable or the stack frame that has the byte at an address right now, where no buffer is declared. */
  nameOnStack?(address: number): string | undefined;
  /** Whether the load now running has read the same address before. */
  isRepeatedLoad?(): boolean;
}
