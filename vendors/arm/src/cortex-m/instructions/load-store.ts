// Loads and stores of core registers.
import { EXCLUSIVE, EXCLUSIVE_ADDRESS, LAST_BARRIER, LR, PC, SP } from "../state.js";
import { constant, type AccessOptions, type AccessSize, type Emitter, type Expression } from "./emitter.js";
import { encoding, onArmv8, type Encoding } from "./encoding.js";
import { bitField } from "./operands.js";

/** Where an instruction accesses memory, and what it then does to its base register. */
export interface Addressing {
  readonly address: Expression;
  /** The address is known to be a multiple of 4. */
  readonly wordAligned?: boolean;
  readonly writeBack?: () => void;
}

export function offsetFrom(e: Emitter, n: number, offset: number): Addressing {
  const wordAligned = (n === SP || n === PC) && offset % 4 === 0;
  if (n === PC) return { address: constant(e.alignedPc + offset), wordAligned };
  return { address: e.let(offset === 0 ? e.get(n) : `${e.get(n)}+${constant(offset)}|0`), wordAligned };
}

/** Adds `offset` to the base before the access if `p` is 1, and keeps the sum in the base if `w` is. */
export function indexed(e: Emitter, n: number, offset: number, p: number, w: number): Addressing {
  const addressing = offsetFrom(e, n, p ? offset : 0);
  if (!w) return addressing;
  const updated = p ? addressing.address : offsetFrom(e, n, offset).address;
  if (n === SP) e.checkStack(updated);
  return { ...addressing, writeBack: () => e.set(n, updated) };
}

const byRegister = (e: Emitter, n: number, m: number, shift: number): Addressing => ({
  address: e.let(`${e.get(n)}+(${e.get(m)}<<${shift})|0`),
});

function eachWord(e: Emitter, { address, wordAligned }: Addressing, count: number): Expression[] {
  if (!wordAligned) e.requireAlignment(address, 4);
  return Array.from({ length: count }, (_, word) => (word === 0 ? address : `(${address}+${4 * word}|0)`));
}

/** No register changes until every word has been read, so a fault or a finding sees them as they were before. */
export function loadWords(e: Emitter, addressing: Addressing, count: number): Expression[] {
  const values = eachWord(e, addressing, count).map((address) => e.load(4, address, { aligned: true }));
  addressing.writeBack?.();
  return values;
}

export function storeWords(e: Emitter, addressing: Addressing, values: readonly Expression[]): void {
  eachWord(e, addressing, values.length).forEach((address, word) =>
    e.store(4, address, values[word]!, { aligned: true }),
  );
  e.logStore(addressing.address, 4 * values.length);
  addressing.writeBack?.();
}

function setLoaded(e: Emitter, t: number, value: Expression): void {
  if (t === PC) e.exchange(value);
  else e.set(t, value);
}

function transferWords(e: Emitter, load: number, registers: readonly number[], addressing: Addressing): void {
  if (registers.length === 0 || (!load && registers.includes(PC))) return e.reject();
  if (!load)
    return storeWords(
      e,
      addressing,
      registers.map((register) => e.get(register)),
    );
  loadWords(e, addressing, registers.length).forEach((value, word) => setLoaded(e, registers[word]!, value));
}

function transferList(e: Emitter, load: number, n: number, list: number, down: number, w: number): void {
  const registers: number[] = [];
  for (let register = 0; register <= PC; register++) if ((list >> register) & 1) registers.push(register);
  if (n === PC) return e.reject();
  transferWords(e, load, registers, indexed(e, n, (down ? -4 : 4) * registers.length, down, w));
}

/** The fields of a single transfer: log2 of its size, whether it loads, whether it sign-extends, and its register. */
interface Transfer {
  readonly z: number;
  readonly l: number;
  readonly s?: number;
  readonly t: number;
}

function transfer(
  e: Emitter,
  { z, l, s, t }: Transfer,
  addressing: Addressing,
  options?: AccessOptions,
): void {
  if (z > 2 || (s && (!l || z === 2)) || (!l && t === PC)) return e.reject();
  // These are PLD and PLI. They do nothing, as the checker allows for any line being filled at any time.
  if (t === PC && z < 2) return;
  const size = (1 << z) as AccessSize;
  const { address, wordAligned, writeBack } = addressing;
  if (t === PC && !wordAligned) e.requireAlignment(address, size);
  const access = { aligned: wordAligned === true || t === PC, ...options };
  if (l) {
    const value = e.load(size, address, access);
    writeBack?.();
    setLoaded(e, t, s ? bitField(value, 0, 8 * size, true) : value);
  } else {
    e.store(size, address, e.get(t), access);
    e.logStore(address, size);
    writeBack?.();
  }
}

/** STR, STRH, STRB, LDRSB, LDR, LDRH, LDRB and LDRSH. */
const BY_REGISTER = [
  { z: 2, l: 0 },
  { z: 1, l: 0 },
  { z: 0, l: 0 },
  { z: 0, l: 1, s: 1 },
  { z: 2, l: 1 },
  { z: 1, l: 1 },
  { z: 0, l: 1 },
  { z: 1, l: 1, s: 1 },
];

export function barrier(e: Emitter): void {
  if (e.mode.core.reordersStores) e.emit(`R[${LAST_BARRIER}]=${e.count}`);
}

function transferAligned(e: Emitter, fields: Transfer, addressing: Addressing): void {
  if (fields.t === PC) return e.reject();
  e.requireAlignment(addressing.address, 1 << fields.z);
  transfer(e, fields, addressing, { aligned: true });
}

function loadExclusive(e: Emitter, z: number, t: number, addressing: Addressing): void {
  transferAligned(e, { z, l: 1, t }, addressing);
  e.emit(`R[${EXCLUSIVE}]=1;R[${EXCLUSIVE_ADDRESS}]=${addressing.address}`);
}

function storeExclusive(e: Emitter, z: number, t: number, d: number, addressing: Addressing): void {
  e.locate();
  e.requireAlignment(addressing.address, 1 << z);
  const failed = e.let(`R[${EXCLUSIVE}]===1&&R[${EXCLUSIVE_ADDRESS}]===${addressing.address}?0:1`);
  e.when(`${failed}===0`, () => transfer(e, { z, l: 0, t }, addressing, { aligned: true }));
  e.emit(`R[${EXCLUSIVE}]=0`);
  e.set(d, failed);
}

export const LOADS_AND_STORES: readonly Encoding[] = [
  encoding("LDR (literal)", "01001 ttt iiiiiiii", (e, { t, i }) =>
    transfer(e, { z: 2, l: 1, t }, offsetFrom(e, PC, 4 * i)),
  ),
  encoding("load, store (register)", "0101 ooo mmm nnn ttt", (e, { o, m, n, t }) =>
    transfer(e, { ...BY_REGISTER[o]!, t }, byRegister(e, n, m, 0)),
  ),
  encoding("LDR, STR, LDRB, STRB (immediate)", "011 b l iiiii nnn ttt", (e, { b, l, i, n, t }) =>
    transfer(e, { z: b ? 0 : 2, l, t }, offsetFrom(e, n, b ? i : 4 * i)),
  ),
  encoding("LDRH, STRH (immediate)", "1000 l iiiii nnn ttt", (e, { l, i, n, t }) =>
    transfer(e, { z: 1, l, t }, offsetFrom(e, n, 2 * i)),
  ),
  encoding("LDR, STR (from SP)", "1001 l ttt iiiiiiii", (e, { l, t, i }) =>
    transfer(e, { z: 2, l, t }, offsetFrom(e, SP, 4 * i)),
  ),
  encoding("PUSH", "1011010 x rrrrrrrr", (e, { x, r }) => transferList(e, 0, SP, (x << LR) | r, 1, 1)),
  encoding("POP", "1011110 x rrrrrrrr", (e, { x, r }) => transferList(e, 1, SP, (x << PC) | r, 0, 1)),
  encoding("LDM, STM", "1100 l nnn rrrrrrrr", (e, { l, n, r }) =>
    transferList(e, l, n, r, 0, l & (r >> n) ? 0 : 1),
  ),

  encoding("load (literal)", "1111100 s u zz 1 1111 tttt iiiiiiiiiiii", (e, { s, u, z, t, i }) =>
    transfer(e, { z, l: 1, s, t }, offsetFrom(e, PC, u ? i : -i)),
  ),
  encoding("store (no base)", "1111100 . . .. 0 1111 .... ............", (e) => e.reject()),
  encoding("load, store (12-bit offset)", "1111100 s 1 zz l nnnn tttt iiiiiiiiiiii", (e, fields) =>
    transfer(e, fields, offsetFrom(e, fields.n, fields.i)),
  ),
  encoding("load, store (unprivileged)", "1111100 s 0 zz l nnnn tttt 1110 iiiiiiii", (e, fields) =>
    transfer(e, fields, offsetFrom(e, fields.n, fields.i), { unprivileged: true }),
  ),
  encoding("load, store (indexed)", "1111100 s 0 zz l nnnn tttt 1 p u w iiiiiiii", (e, fields) => {
    const { n, p, u, w, i } = fields;
    if (p || w) transfer(e, fields, indexed(e, n, u ? i : -i, p, w));
    else e.reject();
  }),
  encoding("load, store (shifted register)", "1111100 s 0 zz l nnnn tttt 000000 ii mmmm", (e, fields) =>
    transfer(e, fields, byRegister(e, fields.n, fields.m, fields.i)),
  ),
  encoding("LDMIA, STMIA", "1110100 01 0 w l nnnn rrrrrrrrrrrrrrrr", (e, { w, l, n, r }) =>
    transferList(e, l, n, r, 0, w),
  ),
  encoding("LDMDB, STMDB", "1110100 10 0 w l nnnn rrrrrrrrrrrrrrrr", (e, { w, l, n, r }) =>
    transferList(e, l, n, r, 1, w),
  ),
  encoding("LDREX", "11101000 0101 nnnn tttt 1111 iiiiiiii", (e, { n, t, i }) =>
    loadExclusive(e, 2, t, offsetFrom(e, n, 4 * i)),
  ),
  encoding("STREX", "11101000 0100 nnnn tttt dddd iiiiiiii", (e, { n, t, d, i }) =>
    storeExclusive(e, 2, t, d, offsetFrom(e, n, 4 * i)),
  ),
  encoding("LDREXB, LDREXH", "11101000 1101 nnnn tttt 1111 010 z 1111", (e, { n, t, z }) =>
    loadExclusive(e, z, t, offsetFrom(e, n, 0)),
  ),
  encoding("STREXB, STREXH", "11101000 1100 nnnn tttt 1111 010 z dddd", (e, { n, t, z, d }) =>
    storeExclusive(e, z, t, d, offsetFrom(e, n, 0)),
  ),
  encoding(
    "LDA, STL",
    "11101000 110 l nnnn tttt 1111 10 zz 1111",
    (e, fields) => {
      if (!fields.l) barrier(e);
      transferAligned(e, fields, offsetFrom(e, fields.n, 0));
    },
    onArmv8,
  ),
  encoding(
    "LDAEX",
    "11101000 1101 nnnn tttt 1111 11 zz 1111",
    (e, { n, t, z }) => loadExclusive(e, z, t, offsetFrom(e, n, 0)),
    onArmv8,
  ),
  encoding(
    "STLEX",
    "11101000 1100 nnnn tttt 1111 11 zz dddd",
    (e, { n, t, z, d }) => {
      barrier(e);
      storeExclusive(e, z, t, d, offsetFrom(e, n, 0));
    },
    onArmv8,
  ),
  encoding("LDRD, STRD", "1110100 p u 1 w l nnnn tttt vvvv iiiiiiii", (e, { p, u, w, l, n, t, v, i }) => {
    if (!(p || w) || t === PC || v === PC) return e.reject();
    transferWords(e, l, [t, v], indexed(e, n, u ? 4 * i : -4 * i, p, w));
  }),
];
