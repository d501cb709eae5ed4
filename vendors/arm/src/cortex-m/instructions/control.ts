// Branches, IT, hints, barriers and the instructions that reach the system's state.
import { EVENT, EXCLUSIVE, LR } from "../state.js";
import { constant, type Emitter, type Expression } from "./emitter.js";
import { encoding, onArmv8, signExtend, type Encoding } from "./encoding.js";
import { barrier } from "./load-store.js";
import type { Runtime } from "./runtime.js";

const ALWAYS = 0b1110;

const relative = (e: Emitter, halfWords: number): number => (e.address + 4 + 2 * halfWords) | 0;

function branchIf(e: Emitter, condition: Expression, halfWords: number): void {
  if (e.itState !== 0) e.reject();
  else e.jump({ target: relative(e, halfWords), condition });
}

function branchOnFlags(e: Emitter, code: number, halfWords: number): void {
  if (code >= ALWAYS) e.reject();
  else branchIf(e, e.condition(code), halfWords);
}

const link = (e: Emitter): void => e.set(LR, constant(e.nextAddress | 1));

function callAndEnd(e: Emitter, method: keyof Runtime, ...operands: (Expression | number | boolean)[]): void {
  e.emit(e.call(method, ...operands));
  e.endBlock();
}

const Hint = { WFE: 2, WFI: 3, SEV: 4 } as const;

function hint(e: Emitter, { h }: { h: number }): void {
  if (h === Hint.WFE) callAndEnd(e, "waitForEvent");
  if (h === Hint.WFI) callAndEnd(e, "waitForInterrupt");
  if (h === Hint.SEV) e.emit(`R[${EVENT}]=1`);
}

const nothing = (): void => undefined;

export const CONTROL_FLOW: readonly Encoding[] = [
  encoding("SVC", "11011111 ........", (e) => callAndEnd(e, "supervisorCall")),
  encoding("B (conditional)", "1101 cccc iiiiiiii", (e, { c, i }) => branchOnFlags(e, c, signExtend(i, 8))),
  encoding("B", "11100 iiiiiiiiiii", (e, { i }) => e.jump({ target: relative(e, signExtend(i, 11)) })),
  encoding("CBZ, CBNZ", "1011 x 0 i 1 iiiii nnn", (e, { x, i, n }) =>
    branchIf(e, `${e.get(n)}${x ? "!==" : "==="}0`, i),
  ),
  encoding("BX, BLX", "01000111 l mmmm 000", (e, { l, m }) => {
    e.exchange(e.get(m));
    if (l) link(e);
  }),
  encoding("hint", "10111111 hhhh 0000", hint),
  encoding("IT", "10111111 ssssssss", (e, { s }) => {
    if (e.itState === 0) e.opensIt = s;
    else e.reject();
  }),
  encoding("BKPT", "10111110 iiiiiiii", (e, { i }) => callAndEnd(e, "breakpoint", i)),
  encoding("CPS", "10110110 011 d 00 i f", (e, { d, i, f }) =>
    callAndEnd(e, "changeMasks", d === 1, i === 1, f === 1),
  ),

  encoding("hint", "11110011 1010 1111 1000 0000 hhhhhhhh", hint),
  encoding("CLREX", "11110011 1011 1111 1000 1111 0010 1111", (e) => e.emit(`R[${EXCLUSIVE}]=0`)),
  encoding("DMB", "11110011 1011 1111 1000 1111 0101 ....", barrier),
  // Firmware that has made an interrupt pending often counts on a DSB alone to let it in.
  encoding("DSB", "11110011 1011 1111 1000 1111 0100 ....", (e) => {
    barrier(e);
    e.endBlock();
  }),
  // What follows is fetched afresh, and an interrupt that has become due is taken first.
  encoding("ISB", "11110011 1011 1111 1000 1111 0110 ....", (e) => e.endBlock()),
  encoding("MSR", "11110011 1000 nnnn 1000 kk00 ssssssss", (e, { n, k, s }) =>
    callAndEnd(e, "writeSpecial", s, k, e.get(n)),
  ),
  encoding("MRS", "11110011 1110 1111 1000 dddd ssssssss", (e, { d, s }) =>
    e.set(d, e.call("readSpecial", s)),
  ),
  encoding("B (conditional)", "11110 s cccc iiiiii 10 j 0 k iiiiiiiiiii", (e, { s, c, i, j, k }) =>
    branchOnFlags(e, c, signExtend((s << 19) | (k << 18) | (j << 17) | i, 20)),
  ),
  encoding("B, BL", "11110 s iiiiiiiiii 1 l j 1 k iiiiiiiiiii", (e, { s, i, l, j, k }) => {
    const offset = (s << 23) | ((j ^ s ^ 1) << 22) | ((k ^ s ^ 1) << 21) | i;
    if (l) link(e);
    e.jump({ target: relative(e, signExtend(offset, 24)), returnsTo: l ? e.nextAddress : undefined });
  }),
  encoding("TBB, TBH", "11101000 1101 nnnn 1111 0000 000 h mmmm", (e, { n, h, m }) => {
    const offset = e.load(h ? 2 : 1, e.let(`${e.get(n)}+(${e.get(m)}<<${h})|0`));
    e.jumpTo(`${constant(e.address + 4)}+2*${offset}|0`);
  }),
  encoding(
    "TT, TTT, TTA, TTAT",
    "11101000 0100 nnnn 1111 dddd a u 000000",
    (e, { n, d, a, u }) => e.set(d, e.call("testTarget", e.get(n), u === 1, a === 1)),
    onArmv8,
  ),
  // With one security state there is no other to enter, or to keep floating-point registers from.
  encoding("SG", "11101001 0111 1111 11101001 0111 1111", nothing, onArmv8),
  encoding("VLSTM, VLLDM", "11101100 001. .... 0000 1010 0000 0000", nothing, onArmv8),
];
