// The condition flags of inline assembly, kept among the special registers under names that no instruction can use.

type Registers = Map<string, number>;

const [RESULT, FIRST, SECOND] = ["flags: result", "flags: first", "flags: second"];

/** The conditions on N and Z alone, by the result that set the flags. */
const ON_RESULT = new Map<string, (result: number) => boolean>([
  ["eq", (result) => result === 0],
  ["ne", (result) => result !== 0],
  ["mi", (result) => result < 0],
  ["pl", (result) => result >= 0],
]);

/** The conditions that need C or V, by the unsigned operands of a subtraction. */
const ON_OPERANDS = new Map<string, (first: number, second: number) => boolean>([
  ["hs", (first, second) => first >= second],
  ["cs", (first, second) => first >= second],
  ["lo", (first, second) => first < second],
  ["cc", (first, second) => first < second],
  ["hi", (first, second) => first > second],
  ["ls", (first, second) => first <= second],
  ["ge", (first, second) => (first | 0) >= (second | 0)],
  ["lt", (first, second) => (first | 0) < (second | 0)],
  ["gt", (first, second) => (first | 0) > (second | 0)],
  ["le", (first, second) => (first | 0) <= (second | 0)],
]);

/** Sets N and Z. C and V are then not known. */
export function setResultFlags(registers: Registers, result: number): void {
  registers.set(RESULT, result | 0).delete(FIRST);
}

/** Sets all four flags, as `cmp` does. */
export function compare(registers: Registers, first: number, second: number): void {
  registers
    .set(RESULT, (first - second) | 0)
    .set(FIRST, first)
    .set(SECOND, second);
}

/** Gives `undefined` for what is no condition, or needs a flag that is not known. The empty one always holds. */
export function conditionHolds(registers: Registers, condition: string): boolean | undefined {
  const [result, first, second] = [RESULT, FIRST, SECOND].map((name) => registers.get(name));
  if (condition === "") return true;
  if (result === undefined) return undefined;
  const byOperands = first === undefined ? undefined : ON_OPERANDS.get(condition)?.(first, second!);
  return ON_RESULT.get(condition)?.(result) ?? byOperands;
}
