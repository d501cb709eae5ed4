import { ConfigurationError, type AssemblyInstruction, type Board, type Plugin } from "@cache-device/core";
import { splitList } from "../compile/prepare-assembly.js";
import { assemblyAdvice } from "../errors.js";
import type { AssemblyStatement } from "../program.js";

type Parsed = Pick<AssemblyInstruction, "mnemonic" | "operands"> & { readonly text: string };

const COMMENT = /\/\*[^]*?\*\/|(?:\/\/|@|^[ \t]*#).*/gm;
const LABELS = /^(?:[\w.$%=]+:\s*)+/;
/** These tell the assembler how to encode what follows, and make no instruction. */
const SETTING = /^\.(syntax|thumb|arm|arch|arch_extension|cpu|fpu|align|balign|p2align|option|cfi_\w+)$/;
const NUMBER = /^(-?)(0x[\da-f]+|0b[01]+|\d+)[ul]*$/;

function parse(text: string): Parsed[] {
  return text
    .replace(COMMENT, "")
    .split(/[\n;]/)
    .map((line) => line.trim().replace(LABELS, "").replace(/\s+/g, " "))
    .map((line) => {
      const [mnemonic = "", ...rest] = line.toLowerCase().split(" ");
      return { text: line, mnemonic, operands: splitList(rest.join("")) };
    })
    .filter(({ mnemonic }) => mnemonic !== "" && mnemonic !== "nop" && !SETTING.test(mnemonic));
}

/** Runs a program's `asm` statements, one instruction at a time, by way of the board's plugins. */
export class InlineAssembly {
  /** Registers that no model has, such as interrupt masks, by lower-case name. */
  readonly specialRegisters = new Map<string, number>();
  /** The operands of the statement now running, as `%0`, and the registers that it has written. */
  private readonly values = new Map<string, number>();
  private readonly parsed: Parsed[][] = [];
  private hasRun = false;

  constructor(
    private readonly statements: readonly AssemblyStatement[],
    private readonly board: Board,
    /** The last is asked first. */
    private readonly plugins: readonly Plugin[],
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
    for (const instruction of (this.parsed[index] ??= parse(text))) this.execute(instruction);
  }

  private execute({ text, mnemonic, operands }: Parsed): void {
    const { values, specialRegisters } = this;
    const instruction: AssemblyInstruction = {
      mnemonic,
      operands,
      cpu: this.board.cpu,
      specialRegisters,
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
