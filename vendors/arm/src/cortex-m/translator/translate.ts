import { decode, instructionSize } from "../instructions/decode.js";
import { Emitter, type Branch, type Mode } from "../instructions/emitter.js";
import { COUNT, DEADLINE, ITSTATE } from "../state.js";

/** The JavaScript of one instruction. Its masks have a bit for each register or flag, by its index in the state. */
export interface Step {
  readonly code: string;
  /** Those that it needs the values of. */
  readonly read: number;
  readonly written: number;
  /** It calls out, so the state must be exact before it. */
  readonly callsOut: boolean;
}

/** A basic block: instructions that run in a row, of which only the last may branch. */
export interface Translation {
  readonly address: number;
  /** The code that it was made from. */
  readonly halfWords: readonly number[];
  readonly steps: readonly Step[];
  readonly branch: Branch | undefined;
  /** Where it goes on if it does not branch. */
  readonly next: number | undefined;
}

export interface Extent {
  readonly address: number;
  readonly itState: number;
  /** Whether the block must end before the instruction at an address. */
  endsBefore(address: number): boolean;
}

/** Interrupts are taken between blocks, so this bounds their latency. */
const MAX_INSTRUCTIONS = 64;

export const advanceIt = (state: number): number =>
  (state & 0b111) === 0 ? 0 : (state & 0xe0) | ((state << 1) & 0x1f);

function translateInstruction(newEmitter: () => Emitter, bits: number): Emitter {
  const emitter = newEmitter();
  const encoding = decode(bits, emitter.size, emitter.mode.core);
  encoding?.translate(emitter, bits);
  const branchesInsideIt = advanceIt(emitter.itState) !== 0 && emitter.branch !== undefined;
  if (encoding && !emitter.rejected && !branchesInsideIt) return emitter;
  const refusal = newEmitter();
  refusal.emit(refusal.call("refuseInstruction", bits, emitter.size));
  refusal.endBlock();
  return refusal;
}

/** Gives `undefined` if not even the first instruction can be read. */
export function translateBlock(
  mode: Mode,
  extent: Extent,
  peek: (address: number) => number | undefined,
): Translation | undefined {
  const halfWords: number[] = [];
  const steps: Step[] = [];
  let { address, itState } = extent;
  let hasCheckedFpu = false;
  let branch: Branch | undefined;

  for (let ended = false; !ended;) {
    const first = peek(address);
    const size = instructionSize(first ?? 0);
    const second = size === 4 ? peek((address + 2) | 0) : 0;
    if (first === undefined || second === undefined) break;
    halfWords.push(first);
    if (size === 4) halfWords.push(second);
    const e = translateInstruction(
      () => new Emitter(mode, address, size, steps.length, itState),
      size === 4 ? (first << 16) | second : first,
    );
    if (e.usesFpu && !hasCheckedFpu) e.prependFpuCheck();
    if (itState === 0) hasCheckedFpu ||= e.usesFpu;
    else e.makeConditional();
    const entry = steps.length === 0 && itState !== 0 ? `R[${ITSTATE}]=0;` : "";
    steps.push({ code: entry + e.code, read: e.read, written: e.written, callsOut: e.located });
    branch = e.branch;
    address = e.nextAddress;
    itState = e.opensIt || advanceIt(itState);
    ended = e.endsBlock || extent.endsBefore(address) || (steps.length >= MAX_INSTRUCTIONS && itState === 0);
  }

  const last = steps.pop();
  if (!last) return undefined;
  // Blocks are looked up by address alone, so the CPU steps through the rest of an IT block.
  const exit = itState === 0 ? "" : `R[${ITSTATE}]=${itState};R[${DEADLINE}]=R[${COUNT}];`;
  steps.push({ ...last, code: last.code + exit });
  const next = branch && branch.condition === undefined ? undefined : address;
  return { address: extent.address, halfWords, steps, branch, next };
}
