/** A call that has not returned. */
export interface StackFrame {
  /** Where the function goes on. */
  readonly pc: number;
  /** An address in the instruction that it is at: `pc`, or in a caller the last byte of the call. */
  readonly site: number;
  readonly stackPointer: number;
  /** The canonical frame address. The frame owns the stack from `stackPointer` up to here. */
  readonly cfa: number;
  /** By DWARF number. In a caller, only those that a call preserves can be trusted. */
  readonly registers: Uint32Array;
  /** Whether an exception left this frame, and not a call. */
  readonly interrupted: boolean;
}
