import { HOOK_MODULE, type Hooks } from "../hooks.js";
import type { Relocation } from "../program.js";
import { paddedNumber, SectionId, writeSections, type Reader } from "./binary.js";
import type { LinkedModule } from "./linked-module.js";

/** A module whose accesses, calls and loops all go through the hooks. */
export interface Instrumented {
  readonly code: Uint8Array;
  readonly relocations: readonly Relocation[];
  /** Per site, where its instruction was in the code section, which is how debug information finds it. */
  readonly siteOffsets: readonly number[];
  /** How many of the sites, from the first, are in the user's files. The rest are in libraries. */
  readonly ownSites: number;
  /** By function index, the first site that calls it. */
  readonly callers: ReadonlyMap<number, number>;
  /** By the name of a variable that no file defines, the first site that uses it. */
  readonly uses: ReadonlyMap<string, number>;
}

// prettier-ignore
const Op = {
  unreachable: 0x00, block: 0x02, loop: 0x03, if: 0x04, end: 0x0b, br: 0x0c, brIf: 0x0d, brTable: 0x0e,
  call: 0x10, callIndirect: 0x11, localGet: 0x20, localSet: 0x21, localTee: 0x22, globalGet: 0x23, globalSet: 0x24,
  firstLoad: 0x28, firstStore: 0x36, lastStore: 0x3e, memorySize: 0x3f, memoryGrow: 0x40,
  i32Const: 0x41, i64Const: 0x42, f32Const: 0x43, f64Const: 0x44, i32Add: 0x6a, lastNumeric: 0xc4, extended: 0xfc,
};
const [MEMORY_COPY, MEMORY_FILL] = [10, 11];
const DIVISIONS = new Set([0x6d, 0x6e, 0x6f, 0x70, 0x7f, 0x80, 0x81, 0x82]);
/** The bytes that each load and then each store moves, in opcode order. */
const ACCESS_SIZES = [4, 8, 4, 8, 1, 1, 2, 2, 1, 1, 2, 2, 4, 4, 4, 8, 4, 8, 1, 2, 1, 2, 4];
/** i32, i64, f32 and f64. Every function gets a spare local of each. */
const VALUE_TYPES = [0x7f, 0x7e, 0x7d, 0x7c];
/** Which of those each store takes, in opcode order. */
const STORED_TYPES = [0, 1, 2, 3, 0, 0, 1, 1, 1];
/** The linker makes the stack pointer the first global. */
const STACK_POINTER = 0;

function hookIndex({ imports }: LinkedModule, name: keyof Hooks): number {
  return imports.findIndex((entry) => entry.module === HOOK_MODULE && entry.name === name);
}

class Rewriter {
  readonly output: number[] = [];
  readonly relocations: Relocation[] = [];
  readonly siteOffsets: number[] = [];
  readonly callers = new Map<number, number>();
  readonly uses = new Map<string, number>();
  private readonly references: ReadonlyMap<number, Relocation>;
  /** The open blocks, innermost last. A loop has its site. */
  private readonly blocks: (number | undefined)[] = [];
  private firstSpareLocal = 0;
  /** Where the current instruction starts. */
  private start = 0;

  constructor(
    private readonly module: LinkedModule,
    private readonly reader: Reader,
  ) {
    this.references = new Map(module.relocations("CODE").map((entry) => [entry.position, entry]));
    this.output.push(...paddedNumber(reader.unsigned()));
    for (const parameters of module.parameterCounts()) this.rewriteFunction(parameters);
  }

  private rewriteFunction(parameters: number): void {
    const { reader, output } = this;
    const end = reader.unsigned() + reader.position;
    const bodyStart = output.push(...paddedNumber(0));
    const locals = reader.list(() => ({ count: reader.unsigned(), type: reader.byte() }));
    this.firstSpareLocal = locals.reduce((sum, { count }) => sum + count, parameters);
    locals.push(...VALUE_TYPES.map((type) => ({ count: 1, type })));
    output.push(...paddedNumber(locals.length));
    for (const { count, type } of locals) output.push(...paddedNumber(count), type);

    while (reader.position < end) this.rewriteInstruction();
    const size = paddedNumber(output.length - bodyStart);
    size.forEach((byte, index) => (output[bodyStart - size.length + index] = byte));
  }

  private rewriteInstruction(): void {
    const { reader } = this;
    this.start = reader.position;
    const op = reader.byte();
    if (op >= Op.firstLoad && op <= Op.lastStore) return this.rewriteAccess(op);
    if (op === Op.call || op === Op.callIndirect) return this.rewriteCall(op);
    if (op === Op.extended) return this.rewriteExtended();
    // Position-independent library code keeps addresses in globals, which have become constants by now.
    if (this.references.has(reader.position)) return this.constantOperand();
    if (op === Op.unreachable || DIVISIONS.has(op)) this.hook("risk", this.newSite());
    if (op === Op.globalSet) {
      if (reader.unsigned() === STACK_POINTER) this.hook("stack", this.newSite());
    } else {
      this.readOperands(op);
    }
    this.keep();
    if (op === Op.loop) this.hook("turn", this.blocks.at(-1)!);
  }

  private readOperands(op: number): void {
    const { reader, blocks } = this;
    switch (op) {
      case Op.block:
      case Op.if:
      case Op.loop:
        reader.signed();
        blocks.push(op === Op.loop ? this.newSite() : undefined);
        break;
      case Op.end:
        blocks.pop();
        break;
      case Op.br:
      case Op.brIf: {
        // It is the branch back that carries the line of the `for` or `while`.
        const loop = blocks.at(-1 - reader.unsigned());
        if (loop !== undefined) this.siteOffsets[loop] = this.start;
        break;
      }
      case Op.brTable:
        for (let left = reader.unsigned() + 1; left > 0; left--) reader.unsigned();
        break;
      case Op.localGet:
      case Op.localSet:
      case Op.localTee:
      case Op.globalGet:
      case Op.memorySize:
      case Op.memoryGrow:
      case Op.i32Const:
      case Op.i64Const:
        reader.unsigned();
        break;
      case Op.f32Const:
      case Op.f64Const:
        reader.position += op === Op.f32Const ? 4 : 8;
        break;
      default:
        if (op > Op.lastNumeric) throw new RangeError(`unknown instruction 0x${op.toString(16)}`);
    }
  }

  /** The instruction stays, but now moves its value to or from address 0. */
  private rewriteAccess(op: number): void {
    const { output } = this;
    const size = ACCESS_SIZES[op - Op.firstLoad]!;
    const storedType = STORED_TYPES[op - Op.firstStore];
    const spare = storedType === undefined ? undefined : paddedNumber(this.firstSpareLocal + storedType);
    if (spare) output.push(Op.localSet, ...spare);
    this.reader.unsigned();
    this.constantOperand();
    output.push(Op.i32Add);
    if (spare) output.push(Op.i32Const, 0, Op.localGet, ...spare, op, 0, 0);
    this.hook(spare ? "store" : "load", size, this.newSite());
    if (!spare) output.push(op, 0, 0);
  }

  private rewriteCall(op: number): void {
    const site = this.newSite();
    const callee = this.reader.unsigned();
    if (op === Op.callIndirect) this.reader.unsigned();
    else if (!this.callers.has(callee)) this.callers.set(callee, site);
    this.hook("enter", site);
    this.keep();
    this.hook("leave");
  }

  private rewriteExtended(): void {
    const op = this.reader.unsigned();
    if (op !== MEMORY_COPY && op !== MEMORY_FILL) return this.keep();
    this.reader.position += op === MEMORY_COPY ? 2 : 1;
    this.hook(op === MEMORY_COPY ? "copy" : "fill", this.newSite());
  }

  /** Pushes the next operand as a constant, which the loader will replace if it is an address. */
  private constantOperand(): void {
    const reference = this.references.get(this.reader.position);
    if (reference) this.relocations.push({ ...reference, position: this.output.length + 1 });
    if (typeof reference?.target === "string" && !this.uses.has(reference.target))
      this.uses.set(reference.target, this.newSite());
    this.output.push(Op.i32Const, ...paddedNumber(this.reader.unsigned()));
  }

  private hook(name: keyof Hooks, ...constants: number[]): void {
    for (const constant of constants) this.output.push(Op.i32Const, ...paddedNumber(constant));
    this.output.push(Op.call, ...paddedNumber(hookIndex(this.module, name)));
  }

  private keep(): void {
    for (let at = this.start; at < this.reader.position; at++) this.output.push(this.reader.bytes[at]!);
  }

  private newSite(): number {
    return this.siteOffsets.push(this.start) - 1;
  }
}

/** Rewrites a linked module's code, and drops its data, which belongs in a board's memories. */
export function instrument(module: LinkedModule): Instrumented {
  const { output, relocations, siteOffsets, callers, uses } = new Rewriter(
    module,
    module.section(SectionId.code)!,
  );
  const declarations = module.sections.filter(({ id }) => id !== SectionId.custom && id < SectionId.code);
  const code = writeSections([...declarations, { id: SectionId.code, body: Uint8Array.from(output) }]);
  const bodyStart = code.length - output.length;
  // The run-time library is linked right after the user's files, and starts with the one call of this hook.
  const ownSites = callers.get(hookIndex(module, "stack"))!;
  return {
    code,
    relocations: relocations.map((entry) => ({ ...entry, position: bodyStart + entry.position })),
    siteOffsets,
    ownSites,
    callers,
    uses,
  };
}
