import type { AccessSnippet, AccessSnippets, MemoryPort } from "@cache-device/core/model";
import type { CoreConfig } from "../config.js";
import { C, COUNT, ITSTATE, N, PC, SP, SP_LIMIT, STORE_LOG, STORE_LOG_LENGTH, V, Z } from "../state.js";
import type { Runtime } from "./runtime.js";

/**
 * A JavaScript expression. Those that the emitter gives need no parentheses. The names in scope are `R` (the state),
 * `M` (the memory port), `X` (the runtime), `S` and `D` (floating point), `n` (the count at the block's start)
 * and `quick` (whether the port's snippets may be used).
 */
export type Expression = string;

export type AccessSize = 1 | 2 | 4;

/** What translated code depends on besides its instructions. */
export interface Mode {
  readonly core: CoreConfig;
  readonly unprivileged: boolean;
  /** Given for hot code, which is longer, but leaves the state inexact until it has to call out. */
  readonly snippets?: AccessSnippets | undefined;
}

/** Stands in the code for the statements that store the local variables in the state. */
export const SAVE_REGISTERS = "@";

export interface AccessOptions {
  /** The instruction has already checked the alignment. */
  readonly aligned?: boolean;
  /** The access is unprivileged whatever the mode, as LDRT's is. */
  readonly unprivileged?: boolean;
}

/** The branch with which a block may end. */
export interface Branch {
  /** An address, or what computes one after the block, when the state is exact and `n` counts the block too. */
  readonly target: number | Expression;
  /** Always taken, by default. */
  readonly condition?: Expression | undefined;
  /** For a call, where it returns to. */
  readonly returnsTo?: number | undefined;
}

export const constant = (value: number): Expression => ((value | 0) < 0 ? `(${value | 0})` : `${value | 0}`);

const LOADS = { 1: "load8", 2: "load16", 4: "load32" } satisfies Record<AccessSize, keyof MemoryPort>;
const STORES = { 1: "store8", 2: "store16", 4: "store32" } satisfies Record<AccessSize, keyof MemoryPort>;

/** The tests of EQ, CS, MI, VS, HI, GE and GT. The condition code after each is its opposite. */
const CONDITIONS: readonly ((e: Emitter) => Expression)[] = [
  (e) => `${e.get(Z)}===0`,
  (e) => `${e.get(C)}!==0`,
  (e) => `${e.get(N)}<0`,
  (e) => `${e.get(V)}<0`,
  (e) => `${e.get(C)}!==0&&${e.get(Z)}!==0`,
  (e) => `(${e.get(N)}^${e.get(V)})>=0`,
  (e) => `${e.get(Z)}!==0&&(${e.get(N)}^${e.get(V)})>=0`,
];

/**
 * Gathers the JavaScript of one instruction. Registers and flags are local variables, which the block stores in the
 * state before an instruction that calls out. So an instruction that faults has changed none of them.
 */
export class Emitter {
  code = "";
  /** A bit for each register or flag whose value it needs, and for each that it changes. */
  read = 0;
  written = 0;
  branch: Branch | undefined;
  endsBlock = false;
  /** The encoding is undefined or unpredictable, so the code is of no use. */
  rejected = false;
  /** The IT state that an IT instruction sets up. */
  opensIt = 0;
  usesFpu = false;
  /** The code has stored where it is, as it must before it calls out. */
  located = false;
  private temporaries = 0;

  constructor(
    readonly mode: Mode,
    readonly address: number,
    readonly size: number,
    /** How many instructions of the block come before it. */
    private readonly index: number,
    readonly itState: number,
  ) {}

  get nextAddress(): number {
    return (this.address + this.size) | 0;
  }

  /** The base of PC-relative addresses. */
  get alignedPc(): number {
    return (this.address + 4) & ~3;
  }

  emit(statement: string): void {
    this.code += `${statement};`;
  }

  /** Runs what `emitBody` emits only if `condition` holds. */
  when(condition: Expression, emitBody: () => void): void {
    this.code += `if(${condition}){`;
    emitBody();
    this.code += "}";
  }

  /** Calls the runtime if `condition` holds, which it seldom does. */
  callIf(condition: Expression, method: keyof Runtime, ...operands: (Expression | number)[]): void {
    this.callOutIf(condition, () => this.emit(this.call(method, ...operands)));
  }

  /** Computes a value now, and gives its name. */
  let(value: Expression): Expression {
    const name = `t${this.index}_${this.temporaries++}`;
    this.emit(`let ${name}=${value}`);
    return name;
  }

  /** A core register or a flag. */
  get(register: number): Expression {
    if (register === PC) return constant(this.address + 4);
    this.read |= 1 << register;
    return `r${register}`;
  }

  /** `value` must be a signed 32-bit integer. */
  set(register: number, value: Expression): void {
    if (register === PC) return this.reject();
    if (register === SP) value = this.checkStack(this.let(`(${value})&-4`));
    this.written |= 1 << register;
    this.emit(`r${register}=${value}`);
  }

  /** Faults if a new stack pointer is below its limit. */
  checkStack(pointer: Expression): Expression {
    if (this.mode.core.armv8) this.callIf(`${pointer}>>>0<R[${SP_LIMIT}]>>>0`, "overflowStack", pointer);
    return pointer;
  }

  setSignAndZero(result: Expression): void {
    this.set(N, result);
    this.set(Z, result);
  }

  condition(code: number): Expression {
    const test = CONDITIONS[code >> 1]?.(this);
    if (test === undefined) return "true";
    return code & 1 ? `!(${test})` : `(${test})`;
  }

  /** Makes the floating-point check come before all else that the instruction does. */
  prependFpuCheck(): void {
    const body = this.code;
    [this.code, this.located] = ["", false];
    this.emit(this.call("useFpu"));
    this.code += body;
  }

  /** Makes all that has been emitted depend on the condition of the IT block. */
  makeConditional(): void {
    const condition = this.condition(this.itState >> 4);
    this.code = `if(${condition}){${this.code}${this.located ? `R[${ITSTATE}]=0` : ""}}`;
    this.branch &&= { ...this.branch, condition };
    // A register that is not written after all keeps its value.
    this.read |= this.written;
  }

  /** A call of the runtime, which may fault. */
  call(method: keyof Runtime, ...operands: (Expression | number | boolean)[]): Expression {
    this.locate();
    return `X.${method}(${operands.join()})`;
  }

  /** Gives the name of the value, zero-extended. `address` must be a name, or cheap to compute again. */
  load(size: AccessSize, address: Expression, options: AccessOptions = {}): Expression {
    const call = (): Expression => {
      this.checkAccess(size, address, false, options);
      return `M.${LOADS[size]}(${address})|0`;
    };
    const snippet = this.snippetsFor(options)?.load(size, address);
    if (!snippet) return this.let(call());
    const value = this.let("0");
    this.paste({ ...snippet, perform: `${value}=${snippet.perform}` }, () => `${value}=${call()}`);
    return value;
  }

  store(size: AccessSize, address: Expression, value: Expression, options: AccessOptions = {}): void {
    const call = (): Expression => {
      this.checkAccess(size, address, true, options);
      return `M.${STORES[size]}(${address},${size === 4 ? value : `${value}&${2 ** (8 * size) - 1}`})`;
    };
    const snippet = this.snippetsFor(options)?.store(size, address, value, this.address);
    if (snippet) this.paste(snippet, call);
    else this.emit(call());
  }

  /** Notes all that the instruction has stored, for the model of the store buffer. */
  logStore(address: Expression, size: number): void {
    if (!this.mode.core.reordersStores) return;
    const entry = this.let(`(${this.count}&${STORE_LOG_LENGTH - 1})<<2`);
    [address, size, this.address, this.count].forEach((value, word) =>
      this.emit(`R[${entry}+${STORE_LOG + word}]=${value}`),
    );
  }

  /** The number of instructions that have run before this one. */
  get count(): Expression {
    return this.index === 0 ? "n" : `(n+${this.index}|0)`;
  }

  requireAlignment(address: Expression, size: number): void {
    if (size > 1) this.callIf(`${address}&${size - 1}`, "refuseUnaligned", address, size);
  }

  /** Branches to an address that is known now. */
  jump(branch: Branch): void {
    this.branch = branch;
    this.endsBlock = true;
  }

  /** Branches to a computed, even address. */
  jumpTo(target: Expression): void {
    this.emit(`target=${target}`);
    this.jump({ target: "target" });
  }

  /** Branches as BX does. */
  exchange(target: Expression): void {
    this.emit(`target=${target}`);
    // Only an exception return, or a target without the Thumb bit, needs to say where it is.
    const rare = `R[${PC}]=${this.address},R[${COUNT}]=n-1|0,X.${"exchange" satisfies keyof Runtime}(target)`;
    this.jump({ target: `(target&1&&target>>24!==-1?target^1:(${rare}))` });
  }

  /** Ends the block, as an instruction must if it changes registers behind the local variables, or the CPU's mode. */
  endBlock(): void {
    this.endsBlock = true;
  }

  reject(): void {
    this.rejected = true;
  }

  /** Unprivileged accesses need a check that only the runtime can make. */
  private snippetsFor({ unprivileged }: AccessOptions): AccessSnippets | undefined {
    return unprivileged || this.mode.unprivileged ? undefined : this.mode.snippets;
  }

  private paste({ prepare, test, perform }: AccessSnippet, otherwise: () => Expression): void {
    this.code += `{${prepare}`;
    this.callOutIf(`!(quick&&${test})`, () => this.emit(otherwise()));
    this.code += `else ${perform}}`;
  }

  /** In hot code, the state is made exact only on the path that calls out. */
  private callOutIf(condition: Expression, emitBody: () => void): void {
    if (!this.mode.snippets) this.locate();
    if (this.located) return this.when(condition, emitBody);
    this.when(condition, () => {
      this.code += SAVE_REGISTERS;
      emitBody();
      if (this.itState !== 0) this.emit(`R[${ITSTATE}]=0`);
    });
    this.located = false;
  }

  private checkAccess(size: AccessSize, address: Expression, write: boolean, options: AccessOptions): void {
    this.locate();
    if (size > 1 && !options.aligned) this.callIf(`${address}&${size - 1}`, "checkUnaligned", address, size);
    if (this.mode.unprivileged || options.unprivileged)
      this.emit(this.call("checkUnprivileged", address, size, write));
  }

  /** Stores where the instruction is, unless it has already. */
  locate(): void {
    if (this.located) return;
    this.located = true;
    this.emit(`R[${PC}]=${this.address};R[${COUNT}]=${this.count}`);
    if (this.itState !== 0) this.emit(`R[${ITSTATE}]=${this.itState}`);
  }
}
