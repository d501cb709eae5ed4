import type { MemoryPort } from "@cache-device/core/model";
import type { CoreConfig } from "../config.js";
import { C, COUNT, ITSTATE, N, PC, SP, SP_LIMIT, STORE_LOG, STORE_LOG_LENGTH, V, Z } from "../state.js";
import type { Runtime } from "./runtime.js";

/**
 * A JavaScript expression. Those that the emitter gives need no parentheses. The names in scope are `R` (the state),
 * `M` (the memory port), `X` (the runtime), `S` and `D` (floating point) and `n` (the count at the block's start).
 */
export type Expression = string;

export type AccessSize = 1 | 2 | 4;

/** What translated code depends on besides its instructions. */
export interface Mode {
  readonly core: CoreConfig;
  readonly unprivileged: boolean;
}

export interface AccessOptions {
  /** The instruction has already checked the alignment. */
  readonly aligned?: boolean;
  /** The access is unprivileged whatever the mode, as LDRT's is. */
  readonly unprivileged?: boolean;
}

/** A branch to a fixed address, with which a block may end. */
export interface Branch {
  readonly target: number;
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
 * Gathers the JavaScript of one instruction. Registers and flags are read from local variables, and written to both
 * those and the state, so the state is exact whenever the code calls out or throws.
 */
export class Emitter {
  code = "";
  /** A bit for each word of the state that the code has a local variable for. */
  locals = 0;
  /** The same for those that it changes. */
  written = 0;
  branch: Branch | undefined;
  endsBlock = false;
  /** It never goes on to the next instruction. */
  diverts = false;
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

  /** Computes a value now, and gives its name. */
  let(value: Expression): Expression {
    const name = `t${this.temporaries++}`;
    this.emit(`const ${name}=${value}`);
    return name;
  }

  /** A core register or a flag. */
  get(register: number): Expression {
    if (register === PC) return constant(this.address + 4);
    this.locals |= 1 << register;
    return `r${register}`;
  }

  /** `value` must be a signed 32-bit integer. */
  set(register: number, value: Expression): void {
    if (register === PC) return this.reject();
    if (register === SP) value = this.checkStack(this.let(`(${value})&-4`));
    this.written |= 1 << register;
    this.emit(`R[${register}]=${this.get(register)}=${value}`);
  }

  /** Faults if a new stack pointer is below its limit. */
  checkStack(pointer: Expression): Expression {
    if (this.mode.core.armv8)
      this.emit(`if(${pointer}>>>0<R[${SP_LIMIT}]>>>0)${this.call("overflowStack", pointer)}`);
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

  /** A call of the runtime, which may fault. */
  call(method: keyof Runtime, ...operands: (Expression | number | boolean)[]): Expression {
    this.locate();
    return `X.${method}(${operands.join()})`;
  }

  /** Gives the name of the value, zero-extended. `address` must be a name or a constant. */
  load(size: AccessSize, address: Expression, options: AccessOptions = {}): Expression {
    this.checkAccess(size, address, false, options);
    return this.let(`M.${LOADS[size]}(${address})`);
  }

  store(size: AccessSize, address: Expression, value: Expression, options: AccessOptions = {}): void {
    this.checkAccess(size, address, true, options);
    this.emit(`M.${STORES[size]}(${address},${size === 4 ? value : `${value}&${2 ** (8 * size) - 1}`})`);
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
    if (size > 1) this.emit(`if(${address}&${size - 1})${this.call("refuseUnaligned", address, size)}`);
  }

  /** Branches to an address that is known now. */
  jump(branch: Branch): void {
    this.branch = branch;
    this.endsBlock = true;
  }

  /** Branches to a computed, even address. */
  jumpTo(target: Expression): void {
    if (this.located && this.itState !== 0) this.emit(`R[${ITSTATE}]=0`);
    this.emit(`R[${PC}]=${target};R[${COUNT}]=n+${this.index + 1}|0;return`);
    this.endsBlock = this.diverts = true;
  }

  /** Branches as BX does, to the address that has this name. */
  exchange(target: Expression): void {
    // Only the rare path needs to say where it is.
    const rare = `(R[${PC}]=${this.address},R[${COUNT}]=${this.count},X.${"exchange" satisfies keyof Runtime}(${target}))`;
    this.jumpTo(`${target}&1&&${target}>>24!==-1?${target}^1:${rare}`);
  }

  /** Ends the block, as an instruction must if it changes registers behind the local variables, or the CPU's mode. */
  endBlock(): void {
    this.endsBlock = true;
  }

  reject(): void {
    this.rejected = true;
  }

  private checkAccess(size: AccessSize, address: Expression, write: boolean, options: AccessOptions): void {
    this.locate();
    if (size > 1 && !options.aligned)
      this.emit(`if(${address}&${size - 1})${this.call("checkUnaligned", address, size)}`);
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
