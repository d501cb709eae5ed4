import type { ByteReader } from "../elf/byte-reader.js";
import type { CommonInformation, FrameDescription } from "./call-frames.js";

/** The `DW_CFA_` opcodes. The first three have an operand in their low six bits. */
const Cfa = {
  advanceLoc: 0x40,
  offset: 0x80,
  restore: 0xc0,
  nop: 0x00,
  setLoc: 0x01,
  advanceLoc1: 0x02,
  advanceLoc2: 0x03,
  advanceLoc4: 0x04,
  offsetExtended: 0x05,
  restoreExtended: 0x06,
  undefined: 0x07,
  sameValue: 0x08,
  register: 0x09,
  rememberState: 0x0a,
  restoreState: 0x0b,
  defCfa: 0x0c,
  defCfaRegister: 0x0d,
  defCfaOffset: 0x0e,
  defCfaExpression: 0x0f,
  expression: 0x10,
  offsetExtendedSf: 0x11,
  defCfaSf: 0x12,
  defCfaOffsetSf: 0x13,
  valOffset: 0x14,
  valOffsetSf: 0x15,
  valExpression: 0x16,
  gnuArgsSize: 0x2e,
  gnuNegativeOffsetExtended: 0x2f,
} as const;
const OPERAND_MASK = 0x3f;
const MAX_REMEMBERED_STATES = 64;
const MAX_RULES = 512;

/** How to get back the value that a register had in the caller. */
export interface RegisterRule {
  readonly register: number;
  /** "saved" at an address, or equal to that "address", or in another "register", or "lost". */
  readonly kind: "saved" | "address" | "register" | "lost";
  /** The address's offset from the CFA, or the other register's number. */
  readonly operand: number;
  /** Gives the address, in place of the offset. */
  readonly expression: ByteReader | undefined;
}

/** How to find the canonical frame address (CFA), which is the stack pointer before the call. */
interface CfaRule {
  readonly cfaRegister: number;
  readonly cfaOffset: number;
  /** Gives the CFA, in place of the register and the offset. */
  readonly cfaExpression: ByteReader | undefined;
}

/** How to find the caller from one instruction. A register with no rule keeps its value. */
export interface UnwindRow extends CfaRule {
  readonly returnColumn: number;
  readonly rules: readonly RegisterRule[];
}

/** Runs a function's call frame instructions as far as `address`. */
export function unwindRowAt({ common, instructions, start }: FrameDescription, address: number): UnwindRow {
  const builder = new RowBuilder(common, start);
  builder.run(common.instructions, Infinity);
  builder.keepAsInitial();
  builder.run(instructions, address);
  return builder.row();
}

class RowBuilder {
  private cfa: CfaRule = { cfaRegister: -1, cfaOffset: 0, cfaExpression: undefined };
  private rules = new Map<number, RegisterRule>();
  private initialRules = new Map<number, RegisterRule>();
  private readonly remembered: { cfa: CfaRule; rules: Map<number, RegisterRule> }[] = [];

  constructor(
    private readonly common: CommonInformation,
    private location: number,
  ) {}

  keepAsInitial(): void {
    this.initialRules = new Map(this.rules);
  }

  row(): UnwindRow {
    const { cfaRegister, cfaOffset, cfaExpression } = this.cfa;
    const { returnColumn } = this.common;
    return { cfaRegister, cfaOffset, cfaExpression, returnColumn, rules: [...this.rules.values()] };
  }

  run(instructions: ByteReader, address: number): void {
    const reader = instructions.at(instructions.offset);
    while (!reader.atEnd && this.location <= address) {
      const byte = reader.u8();
      this.execute(byte > OPERAND_MASK ? byte & ~OPERAND_MASK : byte, byte & OPERAND_MASK, reader);
      if (this.rules.size > MAX_RULES || this.remembered.length > MAX_REMEMBERED_STATES)
        reader.fail("has too many rules for one function");
    }
  }

  private execute(opcode: number, operand: number, reader: ByteReader): void {
    const { codeAlignment, dataAlignment } = this.common;
    switch (opcode) {
      case Cfa.nop:
        return;
      case Cfa.gnuArgsSize:
        return void reader.uleb();

      case Cfa.setLoc:
        return this.moveTo(reader.u32());
      case Cfa.advanceLoc:
        return this.moveTo(this.location + operand * codeAlignment);
      case Cfa.advanceLoc1:
      case Cfa.advanceLoc2:
      case Cfa.advanceLoc4:
        return this.moveTo(this.location + reader.unsigned(1 << (opcode - Cfa.advanceLoc1)) * codeAlignment);

      case Cfa.defCfa:
        return this.setCfa(reader.uleb(), reader.uleb());
      case Cfa.defCfaSf:
        return this.setCfa(reader.uleb(), reader.sleb() * dataAlignment);
      case Cfa.defCfaRegister:
        return this.setCfa(reader.uleb(), this.cfa.cfaOffset);
      case Cfa.defCfaOffset:
        return this.setCfa(this.cfa.cfaRegister, reader.uleb());
      case Cfa.defCfaOffsetSf:
        return this.setCfa(this.cfa.cfaRegister, reader.sleb() * dataAlignment);
      case Cfa.defCfaExpression:
        return this.setCfa(-1, 0, reader.take(reader.uleb()));

      case Cfa.offset:
        return this.setRule(operand, "saved", reader.uleb() * dataAlignment);
      case Cfa.offsetExtended:
        return this.setRule(reader.uleb(), "saved", reader.uleb() * dataAlignment);
      case Cfa.offsetExtendedSf:
        return this.setRule(reader.uleb(), "saved", reader.sleb() * dataAlignment);
      case Cfa.gnuNegativeOffsetExtended:
        return this.setRule(reader.uleb(), "saved", -reader.uleb() * dataAlignment);
      case Cfa.expression:
        return this.setRule(reader.uleb(), "saved", 0, reader.take(reader.uleb()));
      case Cfa.valOffset:
        return this.setRule(reader.uleb(), "address", reader.uleb() * dataAlignment);
      case Cfa.valOffsetSf:
        return this.setRule(reader.uleb(), "address", reader.sleb() * dataAlignment);
      case Cfa.valExpression:
        return this.setRule(reader.uleb(), "address", 0, reader.take(reader.uleb()));
      case Cfa.register:
        return this.setRule(reader.uleb(), "register", reader.uleb());
      case Cfa.undefined:
        return this.setRule(reader.uleb(), "lost", 0);
      case Cfa.sameValue:
        return void this.rules.delete(reader.uleb());
      case Cfa.restore:
        return this.restoreRule(operand);
      case Cfa.restoreExtended:
        return this.restoreRule(reader.uleb());

      case Cfa.rememberState:
        return void this.remembered.push({ cfa: this.cfa, rules: new Map(this.rules) });
      case Cfa.restoreState:
        ({ cfa: this.cfa, rules: this.rules } = this.remembered.pop() ?? reader.fail("restores no state"));
        return;
      default:
        reader.fail("has an unknown instruction");
    }
  }

  private moveTo(location: number): void {
    this.location = location;
  }

  private setCfa(cfaRegister: number, cfaOffset: number, cfaExpression?: ByteReader): void {
    this.cfa = { cfaRegister, cfaOffset, cfaExpression };
  }

  private setRule(
    register: number,
    kind: RegisterRule["kind"],
    operand: number,
    expression?: ByteReader,
  ): void {
    this.rules.set(register, { register, kind, operand, expression });
  }

  private restoreRule(register: number): void {
    const initial = this.initialRules.get(register);
    if (initial) this.rules.set(register, initial);
    else this.rules.delete(register);
  }
}
