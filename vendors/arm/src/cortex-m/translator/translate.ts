import { decode, instructionSize } from "../instructions/decode.js";
import { Emitter, type Branch, type Mode } from "../instructions/emitter.js";
import { COUNT, DEADLINE, ITSTATE } from "../state.js";

/** The JavaScript of a basic block: instructions that run in a row, of which only the last may branch. */
export interface Translation {
  readonly address: number;
  /** The code that it was made from. */
  readonly halfWords: readonly number[];
  readonly instructions: number;
  readonly code: string;
  /** A bit for each word of the state that the code has a local variable for. */
  readonly locals: number;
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
  const branchesInsideIt =
    advanceIt(emitter.itState) !== 0 && (emitter.diverts || emitter.branch !== undefined);
  if (encoding && !emitter.rejected && !branchesInsideIt) return emitter;
  const refusal = newEmitter();
  refusal.emit(refusal.call("refuseInstruction", bits, emitter.size));
  refusal.endsBlock = refusal.diverts = true;
  return refusal;
}

/** Gives `undefined` if not even the first instruction can be read. */
export function translateBlock(
  mode: Mode,
  extent: Extent,
  peek: (address: number) => number | undefined,
): Translation | undefined {
  const halfWords: number[] = [];
  let { address, itState } = extent;
  let code = itState === 0 ? "" : `R[${ITSTATE}]=0;`;
  let [instructions, locals, hasCheckedFpu, goesOn] = [0, 0, false, true];
  let branch: Branch | undefined;

  for (let ended = false; !ended;) {
    const first = peek(address);
    const size = instructionSize(first ?? 0);
    const second = size === 4 ? peek((address + 2) | 0) : 0;
    if (first === undefined || second === undefined) break;
    halfWords.push(...(size === 4 ? [first, second] : [first]));
    const e = translateInstruction(
      () => new Emitter(mode, address, size, instructions, itState),
      size === 4 ? (first << 16) | second : first,
    );
    if (e.usesFpu && !hasCheckedFpu) e.prependFpuCheck();
    if (itState === 0) {
      code += `{${e.code}}`;
      branch = e.branch;
      hasCheckedFpu ||= e.usesFpu;
      goesOn = !e.diverts && (!branch || branch.condition !== undefined);
    } else {
      const condition = e.condition(itState >> 4);
      code += `if(${condition}){${e.code}${e.located ? `R[${ITSTATE}]=0` : ""}}`;
      branch = e.branch && { ...e.branch, condition };
    }
    locals |= e.locals;
    instructions++;
    address = e.nextAddress;
    itState = e.opensIt || advanceIt(itState);
    ended = e.endsBlock || extent.endsBefore(address) || (instructions >= MAX_INSTRUCTIONS && itState === 0);
  }

  if (instructions === 0) return undefined;
  // Blocks are looked up by address alone, so the CPU steps through the rest of an IT block.
  if (itState !== 0) code += `R[${ITSTATE}]=${itState};R[${DEADLINE}]=R[${COUNT}];`;
  const next = goesOn ? address : undefined;
  return { address: extent.address, halfWords, instructions, code, locals, branch, next };
}
