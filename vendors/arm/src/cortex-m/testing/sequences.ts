// Random sequences of instructions, each with the registers that it starts from.
import { configureCore, type CoreConfig } from "../config.js";
import { decode, ENCODINGS, instructionSize } from "../instructions/decode.js";
import { Emitter } from "../instructions/emitter.js";
import { fieldsOf, type Encoding } from "../instructions/encoding.js";
import { advanceIt } from "../translator/translate.js";
import { isPredictable } from "./predictable.js";
import type { Random } from "./random.js";

export const PAGE = 1024;
/** Where in a case's data page its stack pointer and its other pointers start. */
const [STACK, POINTERS] = [0x1c0, 0x280];
/** Loops keep a pointer and a count in these. */
const [BASE, COUNTER] = [6, 7];
const SP = 13;
const [FAULTMASK, CONTROL] = [19, 20];
/** Enough for the translator to compile a loop as hot code. */
const LOOP_TURNS = 1300;
/** clz r0, r7; and r0, r0, #32; add r0, r6, r0, lsl #8; ldr r0, [r0] */
const FAULT_AT_ZERO = [0xfab7_f087, 0xf000_0020, 0xeb06_2000, 0xf8d0_0000];
/** QEMU's semihosting reaches the host's files, so no half-word of random code may be a call of it. */
const SEMIHOSTING_CALLS = [0xbeab, 0xbabc];
const Ccr = { UNALIGN_TRP: 8, DIV_0_TRP: 16, STKALIGN: 0x200 };
const FULLEST_CORE = configureCore("Cortex-M33", { fpu: "double" });

export interface Instruction {
  readonly address: number;
  readonly bits: number;
  readonly size: number;
  readonly encoding: Encoding | undefined;
  readonly isConditional: boolean;
}

/** Defined results that these tests cannot hold: a sleep, a lock-up, or the other security state. */
function isOutOfReach(name: string, fields, sequence: Sequence) {
  if (name === "hint") return fields.h === 2 || fields.h === 3;
  // QEMU reports a BKPT as an escalated fault, where the architecture has HFSR.DEBUGEVT.
  if (name === "BKPT") return true;
  // QEMU has the A profile's LDREXD and STREXD here.
  if (name === "LDRD, STRD") return !fields.p && !fields.w && (fields.i & 0x70) === 0x70;
  if (name === "SVC") return !sequence.unprivileged;
  if (name === "CPS") return fields.d && fields.f;
  if (name === "MSR")
    return fields.s === FAULTMASK || (fields.s === CONTROL && sequence.instructions.length > 0);
  // The machine has security regions of its own, which TT tells of in bits that the next instruction must clear.
  if (name.startsWith("TT")) return sequence.itState !== 0;
  return name.startsWith("VLSTM");
}

/** One case. It is made when constructed. */
export class Sequence {
  readonly instructions: Instruction[] = [];
  readonly registers: number[];
  readonly unprivileged: boolean;
  ccr = Ccr.STKALIGN;
  stackLimit = 0;
  address: number;
  itState = 0;
  /** A computed branch may land anywhere, so nothing follows it. */
  private hasDiverted = false;
  /** The registers that can no longer be made pointers, mostly because an instruction has written them. */
  private written = 0;

  constructor(
    readonly core: CoreConfig,
    private readonly random: Random,
    /** The address of its data page. Its code is in the next. */
    readonly data: number,
    first: Encoding | "loop",
  ) {
    this.address = data + PAGE + 0x100 + 2 * random.below(2);
    this.registers = Array.from({ length: 15 }, () => random.integer());
    this.registers[SP] = data + STACK + 4 * random.below(8);
    this.unprivileged = random.chance(0.3);
    if (core.armv8 && random.chance(0.2)) this.stackLimit = data + STACK - 0x20 - 8 * random.below(4);
    if (first === "loop") this.addLoop();
    else this.addStraightCode(first);
  }

  private addStraightCode(first: Encoding) {
    const { random } = this;
    const length = random.pick([1, 1, 2, 4, 8, 12]);
    let attempts = 0;
    // Some encodings have no instance that this case may run.
    this.add(() => (attempts++ < 100 ? this.instanceOf(first) : this.anyInstruction()));
    while ((this.instructions.length < length && !this.hasDiverted) || this.itState !== 0)
      this.add(() => this.anyInstruction());
    if (random.chance(0.1)) this.ccr |= Ccr.UNALIGN_TRP;
    // At a trapped division, QEMU 7.2 loses what the instructions just before it have written.
    if (this.instructions.length === 1 && random.chance(0.5)) this.ccr |= Ccr.DIV_0_TRP;
  }

  /** A loop that ends at its count, or by a load that faults then, which shows the state in the middle of a turn. */
  private addLoop() {
    const { random } = this;
    const start = this.address;
    this.registers[BASE] = this.data + POINTERS;
    this.registers[COUNTER] = LOOP_TURNS + random.below(100);
    const isHarmless = (e: Emitter, name: string, fields) => {
      if (e.rejected || e.endsBlock || e.written & ((1 << BASE) | (1 << COUNTER) | (1 << SP))) return false;
      if (!e.code.includes("M.")) return !name.startsWith("TT");
      return fields.n === BASE && fields.m === undefined && (fields.i ?? 0) < 64 && !/EX|LDA/.test(name);
    };
    const addBody = (count: number) => {
      for (let left = count; left > 0 || this.itState !== 0; left--)
        this.add(() => this.anyInstruction(), isHarmless);
    };
    addBody(1 + random.below(4));
    this.put(0xf2a7_0701, 4); // subw r7, r7, #1
    for (let part = random.below(4); part >= 0; part--) {
      const [skip, index] = [this.address, this.instructions.length];
      this.put(0, 2);
      addBody(1 + random.below(4));
      const bits = 0xd000 | (random.below(14) << 8) | ((this.address - skip - 4) / 2); // b<cond> past the part
      this.instructions[index] = { ...this.instructions[index], bits };
      addBody(random.below(3));
      if (part === 0 && random.chance(0.5)) for (const bits of FAULT_AT_ZERO) this.put(bits, 4);
    }
    addBody(random.below(4));
    this.put(0xb107, 2); // cbz r7, past the next
    this.put(0xe000 | (((start - this.address - 4) / 2) & 0x7ff), 2); // b start
  }

  /** Some are random bits, which finds what QEMU knows and the decoder does not. */
  private anyInstruction() {
    const { random } = this;
    if (random.chance(0.05)) return 0xbf00 | random.below(256); // it
    if (random.chance(0.95)) return this.instanceOf(random.pick(ENCODINGS));
    return random.chance(0.2) ? random.below(0xe800) : 0xe800_0000 + random.below(0x1800_0000);
  }

  private instanceOf({ pattern, name }: Encoding) {
    const { random } = this;
    const fields = {};
    for (const symbol of pattern)
      if (symbol > "1" || symbol === ".") fields[symbol] = (fields[symbol] ?? 0) + 1;
    for (const letter in fields) fields[letter] = random.field(fields[letter]);
    if (/^M(RS|SR)/.test(name)) fields.s = random.below(21);
    if (name.startsWith("VLDM")) fields.i = random.below(12);
    // Most offsets must stay in the data page, and the extra bit of a double's number must be 0.
    if (/^(load|LDRD|VLDR|LDREX|STREX)/.test(name) && fields.i > 63 && random.chance(0.7)) fields.i %= 64;
    if (name.startsWith("V") && fields.z !== 0 && random.chance(0.8))
      Object.assign(fields, { D: 0, N: 0, M: 0 });
    if (name.endsWith("zero)")) Object.assign(fields, { m: 0, M: 0 });
    let bits = 0;
    for (let bit = 0; bit < pattern.length; bit++) {
      const symbol = pattern.at(-1 - bit);
      bits |= (symbol in fields ? fields[symbol] & 1 : Number(symbol)) << bit;
      if (symbol in fields) fields[symbol] >>= 1;
    }
    return bits >>> 0;
  }

  private add(propose: () => number, accepts?: (e: Emitter, name: string, fields) => boolean) {
    for (;;) {
      const bits = propose();
      const size = bits > 0xffff ? 4 : 2;
      if (size !== instructionSize(size === 4 ? bits >>> 16 : bits)) continue;
      if (SEMIHOSTING_CALLS.includes(bits & 0xffff)) continue;
      const encoding = decode(bits | 0, size, this.core);
      const known = encoding ?? decode(bits | 0, size, FULLEST_CORE);
      const e = new Emitter({ core: this.core, unprivileged: false }, this.address, size, 0, this.itState);
      if (encoding) encoding.translate(e, bits | 0);
      else e.reject();
      const [name, fields] = known ? [known.name, fieldsOf(known.pattern, bits)] : ["", {}];
      if (known && (!isPredictable(known, bits, this.itState) || isOutOfReach(name, fields, this))) continue;
      if (!this.isSafeBranch(e) || accepts?.(e, name, fields) === false) continue;
      // Nothing after these would run.
      if ((e.rejected || e.branch) && this.instructions.length > 0 && this.random.chance(0.85)) continue;
      if (!accepts && e.code.includes("M.") && !this.aim(name, fields)) continue;
      // Armv8-M promises a check of the stack's limit only where software usually moves the stack pointer.
      const setsSp = [fields.d, fields.t, fields.v, fields.l, fields.h, fields.u].includes(SP);
      if (this.stackLimit !== 0 && setsSp && !/^(ADD|MOV) \(any/.test(name)) continue;
      // With CONTROL.FPCA set, the floating-point registers are UNKNOWN in the handler.
      if (name === "MSR" && fields.s === CONTROL) this.registers[fields.n] &= 3;
      const isConditional = this.itState !== 0;
      this.written |= e.written;
      this.hasDiverted ||= typeof e.branch?.target === "string";
      this.put(bits, size, encoding, e.opensIt);
      if (name.startsWith("TT")) this.put(0xf3c0_0016 - 3 * fields.a + 0x1_0100 * fields.d, 4); // ubfx rd, rd, #0, #23 (or #20)
      if (/^LD(R|A)EX/.test(name) && !isConditional) this.addStoreExclusive(bits, fields);
      return;
    }
  }

  /** Follows a load-exclusive with a store of the same size to the same address, which should succeed. */
  private addStoreExclusive(load: number, { n, t }) {
    const [value, status] = [0, 1, 2, 3].filter((register) => register !== n && register !== t);
    if (n === t || this.random.chance(0.2)) return;
    if (this.random.chance(0.2)) this.put(0xf3bf_8f2f, 4); // clrex
    const operands = load & 0x80_0000 ? (load & 0xff0) | status : (load & 0xff) | (status << 8);
    const store = ((load & 0xffef_0000) | (value << 12) | operands) >>> 0;
    this.put(store, 4, decode(store | 0, 4, this.core));
    this.written |= 1 << status;
  }

  /** No branch may go back, which could loop for ever, or be inside an IT block. A computed one comes first. */
  private isSafeBranch({ branch }: Emitter) {
    if (!branch) return true;
    if (advanceIt(this.itState) !== 0) return false;
    if (typeof branch.target === "string")
      return this.instructions.every(({ encoding }) => encoding?.name === "IT");
    return branch.target >>> 0 < this.data || branch.target >>> 0 > this.address + 0x80;
  }

  /** Mostly makes an instruction's registers point into the data page. Gives false if it is too late for that. */
  private aim(name: string, { n, m, t }) {
    const { random, registers } = this;
    // QEMU checks neither the alignment nor the MPU for a store-exclusive that fails.
    const isExclusive = /^ST(R|L)EX/.test(name);
    const mayFault = !isExclusive && t !== 15;
    if (isExclusive && this.instructions.some(({ encoding }) => encoding?.name.includes("EX"))) return false;
    if (n === undefined || (mayFault && random.chance(0.05))) return true;
    if (this.written & ((1 << n) | (m === undefined ? 0 : 1 << m))) return false;
    if (m < SP) registers[m] = (t === 15 ? 4 : 1) * random.below(16);
    const step = mayFault && random.chance(0.2) ? 1 : 4;
    if (n !== SP && n < 15) registers[n] = this.data + POINTERS + step * random.below(16);
    if (!mayFault) this.written |= 1 << n;
    return true;
  }

  private put(bits: number, size: number, encoding?: Encoding, opensIt = 0) {
    this.instructions.push({
      address: this.address,
      bits,
      size,
      encoding,
      isConditional: this.itState !== 0,
    });
    this.address += size;
    this.itState = opensIt || advanceIt(this.itState);
  }
}
