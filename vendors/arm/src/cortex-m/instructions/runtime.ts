/** What translated code calls on for all that is rare or long. A method that faults does so by throwing. */
export interface Runtime {
  /** The encoding is undefined, or is for a coprocessor that the core lacks. */
  refuseInstruction(encoding: number, size: number): never;
  refuseUnaligned(address: number, size: number): never;
  overflowStack(pointer: number): never;
  /** Faults unless an unaligned load or store is allowed there. */
  checkUnaligned(address: number, size: number): void;
  checkUnprivileged(address: number, size: number, write: boolean): void;
  /** Faults if the CPU is set to. */
  divideByZero(): void;
  /** Gives the address to go on at, for an exception return or for a target without the Thumb bit. */
  exchange(target: number): number;
  /** What comes before any floating-point instruction: the access check, lazy stacking and a new context. */
  useFpu(): void;
  readSpecial(register: number): number;
  writeSpecial(register: number, mask: number, value: number): void;
  changeMasks(disable: boolean, primask: boolean, faultmask: boolean): void;
  testTarget(address: number, unprivileged: boolean, nonSecure: boolean): number;
  supervisorCall(): void;
  breakpoint(number: number): void;
  waitForInterrupt(): void;
  waitForEvent(): void;
}
