// Which instructions have one right result. The rest are UNPREDICTABLE, so QEMU's choice proves nothing.
import { fieldsOf, type Encoding } from "../instructions/encoding.js";

const [SP, PC] = [13, 15];
const has = (list: number, register: number) => ((list >> register) & 1) === 1;
const isPowerOfTwo = (bits: number) => (bits & (bits - 1)) === 0;

/** By encoding, the four-bit fields that may be 15. In most of them that selects another instruction. */
const MAY_BE_15: [RegExp, string][] = [
  [/^(ADD|MOV) \(any/, "dm"],
  [/^BX|^B \(cond|^hint|^SSAT16|^MOVW/, "chw"],
  [/^data processing/, "ond"],
  [/^(ADDW|SUBW|SXTA|BFI|TBB|LDRD)/, "n"],
  [/^(MUL, MLA|SMULxy|SMUAD|SMULWy|SMUSD|SMMUL|USAD8)/, "a"],
  [/^load|^VMRS/, "t"],
  [/^VLDM/, "d"],
  [/^V/, "ndm"],
];

function namesPcWrongly({ name, pattern }: Encoding, fields) {
  const allowed = MAY_BE_15.find(([names]) => names.test(name))?.[1] ?? "";
  return Object.keys(fields).some(
    (letter) => fields[letter] === PC && !allowed.includes(letter) && pattern.split(letter).length === 5,
  );
}

const SPECIAL_REGISTERS = [0, 1, 2, 3, 5, 6, 7, 8, 9, 16, 17, 18, 19, 20];

/** By encoding, what else is unpredictable. `it` is the IT state. */
const RULES: [RegExp, (fields, it: number) => unknown][] = [
  [/^IT/, ({ s }, it) => it || s >= 0xf0 || (s >= 0xe0 && !isPowerOfTwo(s & 15))],
  [/^(B \(cond|CBZ|CPS|SG|VSEL|VMAXNM|VRINTA|VCVTA)/, (_, it) => it],
  [/^LSL, LSR, ASR \(imm/, ({ t, i }, it) => it && t === 0 && i === 0],
  [/^CPS/, ({ i, f }) => !i && !f],
  [/^(PUSH|POP)/, ({ x, r }) => !x && !r],
  [/^LDM, STM/, ({ l, n, r }) => !r || (!l && has(r, n) && r % 2 ** n)],
  [
    /^LDM(IA|DB)/,
    ({ l, w, n, r }) => isPowerOfTwo(r) || has(r, SP) || r >= (l ? 0xc000 : 0x8000) || (w && has(r, n)),
  ],
  [/^ADD \(any/, ({ d, m }) => d === PC && m === PC],
  [
    /^data processing/,
    ({ o, s, n, d }) => (d === PC && !(s && [0, 4, 8, 13].includes(o))) || (n === PC && o !== 2 && o !== 3),
  ],
  [/^data processing \(imm/, ({ i }) => i >= 0x100 && i < 0x400 && i % 0x100 === 0],
  [/^SSAT, USAT/, ({ s, i }) => s && i === 0],
  [/^(?!V|(ADD|MOV) \(any)/, ({ d, n }) => d === SP && n !== SP],
  [/^SBFX/, ({ l, w }) => l + w > 31],
  [/^BFI/, ({ l, h }) => h < l],
  [/^load, store \(indexed/, ({ w, n, t }) => w && n === t],
  [
    /^load/,
    ({ l = 1, z, t, w, p, u, i, m }) =>
      t === PC && (!l || (z === 2 && m === undefined && i % 4) || (z < 2 && p !== undefined && (w || u))),
  ],
  [/^load, store \(unpriv/, ({ t }) => t === PC],
  [/^LDRD/, ({ l, w, n, t, v }) => (l && t === v) || (w && (n === t || n === v)) || (n === PC && (w || !l))],
  [/^(STREX|STLEX)/, ({ d, n, t }) => d === n || d === t],
  [/^(LDREX|STREX|LDA|STLEX|TT)/, ({ d, t }) => d === SP || t === SP],
  [/^(SMULL|SMLAL|UMAAL)/, ({ l, h }) => l === h],
  [/^MUL, MLA/, ({ a, s }) => s && a === PC],
  [/^MRS/, ({ s }) => !SPECIAL_REGISTERS.includes(s)],
  [/^MSR/, ({ s, k, n }) => n === SP || !SPECIAL_REGISTERS.includes(s) || k === 0 || (k !== 2 && s > 3)],
  [/^VMOV \(two/, ({ l, t, u, z, m, M }) => (l && t === u) || (!z && m === 15 && M)],
  [/^VMRS/, ({ l, t }) => !l && t === PC],
  [/^VLDR/, ({ l, n }) => !l && n === PC],
  [/^VLDM/, ({ z, i }) => z && i % 2],
  [/^VCVT \(fixed/, ({ o, m, M }) => o % 2 === 0 && 2 * m + M > 16],
];

export function isPredictable(encoding: Encoding, bits: number, itState: number) {
  const fields = fieldsOf(encoding.pattern, bits);
  if (namesPcWrongly(encoding, fields)) return false;
  return !RULES.some(([names, rule]) => names.test(encoding.name) && rule(fields, itState));
}
