import { ConfigurationError, type AssemblyInstruction, type Board, type Plugin } from "@cache-device/core";
import { splitList } from "../compile/prepare-assembly.js";
import { assemblyAdvice } from "../errors.js";
import type { AssemblyStatement } from "../program.js";

type Parsed = Pick<AssemblyInstruction, "mnemonic" | "operands"> & {
  readonly text: string;
  /** Those in front of it. */
  readonly labels: readonly string[];
};

/** On Arm a `#` marks a number, so only one that is followed by a space starts a comment. */
const COMMENT = /\/\*[^]*?\*\/|(?:\/\/|@|#(?=[ \t]+[a-z]|[ \t]*$)).*/gim;
const LABELS = /^(?:[\w.$]+ ?: ?)+/;
/** These make no instruction, or one that does nothing on any CPU. */
const NO_EFFECT =
  /^(|nop|\.(syntax|thumb|arm|arch|arch_extension|cpu|fpu|align|balign|p2align|option|cfi_\w+))$/;
const NUMBER = /^(-?)(0x[\da-f]+|0b[01]+|\d+)[ul]*$/;

function parse(statement: string): Parsed[] {
  return statement
    .replace(COMMENT, "")
    .split(/[\n;]/)
    .map((untrimmed) => {
      const line = untrimmed.trim().replace(/\s+/g, " ");
      const text = line.replace(LABELS, "");
      const labels = LABELS.exec(line.toLowerCase())?.[0].match(/[^: ]+/g) ?? [];
      const [mnemonic = "", ...rest] = text.toLowerCase().split(" ");
      return { text, labels, mnemonic, operands: splitList(rest.join("")) };
    });
}

/** The index of a label's instruction, or -1. `1b` is the nearest `1:` before the branch, and `1f` the next. */
function findLabel(instructions: readonly Parsed[], from: number, label: string): number {
  const [, name = label, direction] = /^(\d+)([bf])$/.exec(label) ?? [];
  return direction === "b"
    ? instructions.findLastIndex(({ labels }, index) => index <= from && labels.includes(name))
    : instructions.findIndex(({ labels }, index) => (!direction || index > from) && labels.includes(name));
}

class WatchedMap extends Map<string, number> {
  constructor(private readonly onSet: (name: string, value: number) => void) {
    super();
  }

  override set(name: string, value: number): this {
    this.onSet(name, value);
    return super.set(name, value);
  }
}

/** Runs a program's `asm` statements, one instruction at a time, by way of the board's plugins. */
export class InlineAssembly {
  /** Registers that no model has, such as interrupt masks, by lower-case name. */
  readonly specialRegisters = new WatchedMap((name, value) => {
    for (const { c } of this.plugins) c?.specialRegisterWritten?.(this.board, name, value);
  });
  /** The operands of the statement now running, as `%0`, and the registers that it has written. */
  private readonly values = new Map<string, number>();
  private readonly parsed: Parsed[][] = [];
  private hasRun = false;

  constructor(
    private readonly statements: readonly AssemblyStatement[],
    private readonly board: Board,
    /** The last is asked first. */
    private readonly plugins: readonly Plugin[],
    /** Is told of each branch, so that an endless loop ends. */
    private readonly onBranch: () => void,
  ) {}

  setOperand(operand: number, value: number): void {
    this.forgetEarlierStatement();
    this.values.set(`%${operand}`, value);
  }

  /** An output that the statement has not written is as undefined as on a chip. */
  getOperand(operand: number): number {
    return this.values.get(`%${operand}`) ?? 0;
  }

  run(index: number): void {
    this.forgetEarlierStatement();
    this.hasRun = true;
    const { text, fitsWords } = this.statements[index]!;
    if (!fitsWords) throw this.refusal("an operand is no pointer or integer of up to 32 bits");
    const instructions = (this.parsed[index] ??= parse(text));
    for (let next = 0; next < instructions.length;) {
      const current = next++;
      const instruction = instructions[current]!;
      if (NO_EFFECT.test(instruction.mnemonic)) continue;
      this.execute(instruction, (label = "") => {
        next = findLabel(instructions, current, label);
        if (next === -1) throw this.refusal(`"${instruction.text}" leaves the statement`);
        this.onBranch();
      });
    }
  }

  private execute({ text, mnemonic, operands }: Parsed, branch: AssemblyInstruction["branch"]): void {
    const { values, specialRegisters } = this;
    const instruction: AssemblyInstruction = {
      mnemonic,
      operands,
      cpu: this.board.cpu,
      specialRegisters,
      branch,
      read: (operand = "") => {
        const bare = operand.replace(/^#|[()]/g, "");
        const [, sign, digits] = NUMBER.exec(bare) ?? [];
        const value =
          digits === undefined ? values.get(bare) : (sign ? -Number(digits) : Number(digits)) >>> 0;
        if (value === undefined) throw this.refusal(`in "${text}", the value of "${operand}" is not known`);
        return value;
      },
      write: (operand = "", value) => {
        // Writing the program counter or the stack pointer would do more than keep a value.
        if (/^(pc|sp|r13|r15|)$/.test(operand)) throw this.refusal(`"${text}" is not supported`);
        values.set(operand, value >>> 0);
      },
    };
    if (!this.plugins.findLast(({ c }) => c?.execute?.(instruction)))
      throw this.refusal(`"${text}" is not supported on ${this.board.name}`);
  }

  private forgetEarlierStatement(): void {
    if (this.hasRun) this.values.clear();
    this.hasRun = false;
  }

  private refusal(reason: string): ConfigurationError {
    const runsImages = [...this.board.hardware.models.values()].some((model) => "createProcessor" in model);
    return new ConfigurationError(
      `this inline assembly cannot run here: ${reason}. ${assemblyAdvice(runsImages)}`,
    );
  }
}
