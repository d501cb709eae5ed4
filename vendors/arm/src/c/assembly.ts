import type { AssemblyInstruction } from "@cache-device/core";
import { compare, conditionHolds, setResultFlags } from "./condition-flags.js";
import { COPROCESSOR_READS, COPROCESSOR_WRITES } from "../cortex-a9/registers.js";

/** Gives false if the instruction has a form that is not supported. */
type Effect = (instruction: AssemblyInstruction) => unknown;

/** In a C program every access takes effect at once and in order, and no event ever comes. */
const NO_EFFECT = ["dsb", "dmb", "isb", "wfi", "wfe", "sev", "yield", "clrex", "pld", "pldw", "pli"];

/** By the letter that `cps` takes: the Cortex-M's mask register, and the bit of the Cortex-A's CPSR. */
const MASKS = [
  { letter: "i", register: "primask", bit: 0x80 },
  { letter: "f", register: "faultmask", bit: 0x40 },
];

const ARITHMETIC = new Map<string, (first: number, second: number) => number>([
  ["add", (first, second) => first + second],
  ["sub", (first, second) => first - second],
  ["and", (first, second) => first & second],
  ["orr", (first, second) => first | second],
  ["eor", (first, second) => first ^ second],
  ["bic", (first, second) => first & ~second],
  ["lsl", (first, second) => (second < 32 ? first << second : 0)],
  ["lsr", (first, second) => (second < 32 ? first >>> second : 0)],
]);

/** The instructions that only set flags, each with the operation that it tries. */
const TESTS = new Map([
  ["tst", "and"],
  ["teq", "eor"],
]);

const ACCESS_SIZES = { "": 4, h: 2, b: 1 };

function produce(instruction: AssemblyInstruction, register: string | undefined, value: number): true {
  instruction.write(register, value);
  return true;
}

function changeMasks(
  { operands: [letters = ""], specialRegisters }: AssemblyInstruction,
  masked: boolean,
): void {
  for (const { register, bit } of MASKS.filter(({ letter }) => letters.includes(letter))) {
    specialRegisters.set(register, Number(masked));
    specialRegisters.set("cpsr", ((specialRegisters.get("cpsr") ?? 0) & ~bit) | (masked ? bit : 0));
  }
}

/** `cpsr_c` is a field of `cpsr`, and `basepri_max` another way to `basepri`. */
const specialName = (operand = ""): string => operand.replace(/_(max|[cxsf]+|nzcvq?g?)$/, "");

const readSpecial: Effect = (instruction) => {
  const [to, from] = instruction.operands;
  instruction.write(to, instruction.specialRegisters.get(specialName(from)) ?? 0);
};

const writeSpecial: Effect = (instruction) => {
  const [to, from] = instruction.operands;
  const [value, old = 0] = [instruction.read(from), instruction.specialRegisters.get(specialName(to))];
  const lowersPriority = to === "basepri_max" && (value === 0 || (old !== 0 && value > old));
  if (!lowersPriority) instruction.specialRegisters.set(specialName(to), value);
};

/** Coprocessor 15's registers that concern no cache, such as VBAR, read back what was written. */
const accessCoprocessor: Effect = (instruction) => {
  const { mnemonic, operands, cpu, specialRegisters } = instruction;
  const [coprocessor, op1, register, crn, crm, op2 = "0"] = operands;
  if (coprocessor !== "p15" && coprocessor !== "15") return false;
  const name = [op1, crn, crm, op2].map((part) => instruction.read(part?.replace(/^cr?/, ""))).join();
  if (mnemonic === "mrc") {
    const modelled = COPROCESSOR_READS[name];
    return produce(
      instruction,
      register,
      modelled ? cpu.execute(modelled) : (specialRegisters.get(name) ?? 0),
    );
  }
  const modelled = COPROCESSOR_WRITES[name];
  // An operation on a cache that the model lacks must not pass for done.
  if (modelled === undefined && name.startsWith("0,7,")) return false;
  if (modelled === undefined) return specialRegisters.set(name, instruction.read(register));
  // An instruction on a whole cache ignores its register, which code often leaves unset.
  const unset = /^(iciallu|bpiall|dsb|dmb|isb)$/.test(modelled);
  return cpu.execute(modelled, unset ? 0 : instruction.read(register));
};

/** The address in `[base]` or `[base, offset]`, if that is the last operand. */
function addressOf(instruction: AssemblyInstruction): number | undefined {
  const [, base, offset = "0"] = /^\[([^,]+)(?:,([^,]+))?\]$/.exec(instruction.operands.at(-1) ?? "") ?? [];
  return base === undefined ? undefined : (instruction.read(base) + instruction.read(offset)) >>> 0;
}

const load =
  (size: number): Effect =>
  (instruction) => {
    const address = addressOf(instruction);
    if (address === undefined) return false;
    const value = instruction.cpu.read(address, size).reduceRight((sum, byte) => sum * 256 + byte, 0);
    return produce(instruction, instruction.operands[0], value);
  };

/** Nothing runs beside the program, so an exclusive store always succeeds. */
const store =
  (size: number, exclusive: boolean): Effect =>
  (instruction) => {
    const address = addressOf(instruction);
    if (address === undefined) return false;
    const value = instruction.read(instruction.operands.at(-2));
    instruction.cpu.write(
      address,
      Uint8Array.from({ length: size }, (_, byte) => value >>> (8 * byte)),
    );
    return !exclusive || produce(instruction, instruction.operands[0], 0);
  };

const unary =
  (operation: (value: number) => number): Effect =>
  (instruction) =>
    instruction.operands.length === 2 &&
    produce(instruction, instruction.operands[0], operation(instruction.read(instruction.operands[1])));

/** With two operands, the first is also the destination. */
const binary =
  (operation: (first: number, second: number) => number): Effect =>
  (instruction) => {
    const { operands } = instruction;
    const [first, second] = [instruction.read(operands.at(-2)), instruction.read(operands.at(-1))];
    return operands.length <= 3 && produce(instruction, operands[0], operation(first, second));
  };

/** `movs`, `ands` and their like, and with no destination `tst` and `teq`. */
const settingFlags =
  (effect: Effect): Effect =>
  (instruction) =>
    effect({
      ...instruction,
      write(register, value) {
        if (!/^t(st|eq)/.test(instruction.mnemonic)) instruction.write(register, value);
        setResultFlags(instruction.specialRegisters, value);
      },
    });

/** `subs`, and with no destination `cmp`. */
const subtractAndCompare: Effect = (instruction) => {
  const { mnemonic, operands, specialRegisters } = instruction;
  const [first, second] = [instruction.read(operands.at(-2)), instruction.read(operands.at(-1))];
  compare(specialRegisters, first, second);
  return mnemonic.startsWith("cmp") ? operands.length === 2 : binary(() => first - second)(instruction);
};

const branchIf =
  (condition: string): Effect =>
  (instruction) => {
    const taken = conditionHolds(instruction.specialRegisters, condition);
    if (taken) instruction.branch(instruction.operands[0]);
    return taken !== undefined;
  };

const branchOnRegister: Effect = (instruction) => {
  const [register, label] = instruction.operands;
  if ((instruction.read(register) === 0) === (instruction.mnemonic === "cbz")) instruction.branch(label);
};

function effectOf(mnemonic: string): Effect | undefined {
  if (NO_EFFECT.includes(mnemonic)) return () => true;
  if (/^cpsi[de]$/.test(mnemonic)) return (instruction) => changeMasks(instruction, mnemonic === "cpsid");
  if (/^v?mrs$/.test(mnemonic)) return readSpecial;
  if (/^v?msr$/.test(mnemonic)) return writeSpecial;
  if (/^m(cr|rc)$/.test(mnemonic)) return accessCoprocessor;
  if (/^movw?$/.test(mnemonic)) return unary((value) => value);
  if (mnemonic === "movs") return settingFlags(unary((value) => value));
  if (mnemonic === "cmp" || mnemonic === "subs") return subtractAndCompare;
  if (/^cbn?z$/.test(mnemonic)) return branchOnRegister;
  if (mnemonic === "clz") return unary(Math.clz32);

  const [, direction, exclusive, width] = /^(ldr|str)(ex)?([hb]?)$/.exec(mnemonic) ?? [];
  const size = ACCESS_SIZES[(width ?? "") as keyof typeof ACCESS_SIZES];
  if (direction !== undefined) return direction === "ldr" ? load(size) : store(size, exclusive !== undefined);

  const operation = ARITHMETIC.get(mnemonic);
  if (operation) return binary(operation);
  const withFlags = ARITHMETIC.get(TESTS.get(mnemonic) ?? mnemonic.replace(/s$/, ""));
  if (withFlags) return settingFlags(binary(withFlags));
  return mnemonic.startsWith("b") ? branchIf(mnemonic.slice(1)) : undefined;
}

/** The Arm instructions that drivers write inline: barriers, masks, special registers, CP15, and short loops. */
export function executeAssembly(instruction: AssemblyInstruction): boolean {
  const effect = effectOf(instruction.mnemonic.replace(/\.[nw]$/, ""));
  return effect !== undefined && effect(instruction) !== false;
}
