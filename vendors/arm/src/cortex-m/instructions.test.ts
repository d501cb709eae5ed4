// Results worked out from the architecture, for machines that have no QEMU.
import { describe, expect, test } from "vitest";
import { ENCODINGS } from "./instructions/decode.js";
import { DATA, load } from "./testing/listing.js";

const [N, Z, C, V, Q] = [31, 30, 29, 28, 27].map((bit) => 2 ** bit);
const READ_FLAGS = "f3ef8100 mrs r1, apsr";

async function run(listing, inputs, options) {
  const chip = await load(listing, inputs, options);
  expect(chip.run(100)).toBe("breakpoint");
  return chip;
}

test("every pattern is a whole instruction, and none is hidden by an earlier one", () => {
  ENCODINGS.forEach(({ name, size, mask, value }, index) => {
    const hides = (other) =>
      other.size === size && (other.mask & ~mask) === 0 && (value & other.mask) === other.value;
    expect([2, 4], name).toContain(size);
    expect(ENCODINGS.slice(0, index).find(hides)?.name, name).toBeUndefined();
  });
});

test.each([
  ["1840 adds r0, r0, r1", [0x7fff_ffff, 1], 0x8000_0000, N + V],
  ["1a40 subs r0, r0, r1", [1, 1], 0, Z + C],
  ["4280 cmp r0, r0; 4148 adcs r0, r1", [0xffff_ffff, 0], 0, Z + C],
  ["4188 sbcs r0, r1", [0, 0], 0xffff_ffff, N],
  ["4088 lsls r0, r1", [1, 32], 0, Z + C],
  ["4108 asrs r0, r1", [0x8000_0000, 200], 0xffff_ffff, N + C],
  ["ea5f0030 rrxs r0, r0", [3], 1, C],
  ["2801 cmp r0, 1; bf0c ite eq; 3001 addeq r0, 1; 2009 movne r0, 9", [1], 2, Z + C],
  ["fb90f0f1 sdiv r0, r0, r1", [0x8000_0000, -1], 0x8000_0000, 0],
  ["fbb0f0f1 udiv r0, r0, r1", [7, 0], 0, 0],
  ["fba02001 umull r2, r0, r0, r1", [-1, -1], 0xffff_fffe, 0],
  ["fb50f011 smmulr r0, r0, r1", [0x8000_0000, -3], 2, 0],
  ["fa81f080 qadd r0, r0, r1", [0x7fff_ffff, 1], 0x7fff_ffff, Q],
  ["f3800008 usat r0, 8, r0", [-5], 0, Q],
  ["fb20f000 smuad r0, r0, r0", [0x8000_8000], 0x8000_0000, Q],
  ["fac0f241 usub8 r2, r0, r1; faa0f081 sel r0, r0, r1", [0x0102_0304, 0x0403_0201], 0x0403_0304, 0x3_0000],
  ["fa90f0a0 rbit r0, r0", [6], 0x6000_0000, 0],
  ["f3401007 sbfx r0, r0, 4, 8", [0x800], 0xffff_ff80, 0],
  ["f8c01001 str r1, [r0, 1]; f9b00003 ldrsh r0, [r0, 3]", [DATA, 0x8765_4321], 0xffff_8765, 0],
  ["b403 push {r0, r1}; bc04 pop {r2}; bc01 pop {r0}", [1, 2], 2, 0],
  ["e8512f00 ldrex r2, [r1]; e8412000 strex r0, r2, [r1]", [5, DATA], 0, 0],
  ["e8512f00 ldrex r2, [r1]; f3bf8f2f clrex; e8412000 strex r0, r2, [r1]", [5, DATA], 1, 0],
])("%s", async (listing, inputs, result, flags) => {
  const { register } = await run(`${listing}; ${READ_FLAGS}`, inputs);
  expect([register(0), register(1)]).toEqual([result, flags]);
});

describe("floating point", () => {
  const [ONE, TINY, THREE, INFINITY, SIGNALLING] = [
    0x3f80_0000, 0x3080_0000, 0x4040_0000, 0x7f80_0000, 0x7f80_0001,
  ];
  const [INVALID, BY_ZERO, OVERFLOW, UNDERFLOW, INEXACT, DENORMAL] = [1, 2, 4, 8, 0x10, 0x80];
  const [UP, DOWN, TO_ZERO, FLUSH, DEFAULT_NAN] = [1, 2, 3, 4, 8].map((mode) => mode << 22);
  const BEFORE = "eee12a10 vmsr fpscr, r2; ec410a10 vmov s0, s1, r0, r1";
  const AFTER = "ee100a10 vmov r0, s0; eef11a10 vmrs r1, fpscr";

  test.each([
    ["ee300a20 vadd.f32 s0, s0, s1", [ONE, TINY, 0], ONE, INEXACT],
    ["ee300a20 vadd.f32 s0, s0, s1", [ONE, TINY, UP], ONE + 1, INEXACT],
    ["ee300a60 vsub.f32 s0, s0, s1", [ONE, ONE, DOWN], 0x8000_0000, 0],
    ["ee800a20 vdiv.f32 s0, s0, s1", [ONE, THREE, TO_ZERO], 0x3eaa_aaaa, INEXACT],
    ["ee800a20 vdiv.f32 s0, s0, s1", [ONE, 0, 0], INFINITY, BY_ZERO],
    ["ee200a20 vmul.f32 s0, s0, s1", [INFINITY - 1, THREE, 0], INFINITY, OVERFLOW + INEXACT],
    ["ee200a20 vmul.f32 s0, s0, s1", [1, TINY, 0], 0, UNDERFLOW + INEXACT],
    ["ee200a20 vmul.f32 s0, s0, s1", [1, THREE, FLUSH], 0, DENORMAL],
    ["ee200a20 vmul.f32 s0, s0, s1", [ONE, SIGNALLING, 0], 0x7fc0_0001, INVALID],
    ["ee200a20 vmul.f32 s0, s0, s1", [ONE, SIGNALLING, DEFAULT_NAN], 0x7fc0_0000, INVALID],
    ["eea00ae0 vfms.f32 s0, s1, s1", [ONE + 2, ONE + 1, 0], 0xa880_0000, 0],
    ["eebc0ac0 vcvt.u32.f32 s0, s0", [0xbf80_0000, 0, 0], 0, INVALID],
    ["eeb30a60 vcvtb.f16.f32 s0, s1", [0, THREE, 0], 0x4200, 0],
    ["eeb10bc0 vsqrt.f64 d0, d0", [0, 0x4000_0000, 0], 0x667f_3bcd, INEXACT],
  ])("%s of %j", async (listing, inputs, result, flags) => {
    const { register } = await run(`${BEFORE}; ${listing}; ${AFTER}`, inputs);
    expect([register(0), register(1)]).toEqual([result, inputs[2] + flags]);
  });
});

test.each([
  ["ee300b00 vadd.f64 d0, d0, d0", ["Cortex-M7"]],
  ["fe800a00 vmaxnm.f32 s0, s0, s0", ["Cortex-M7", "Cortex-M33"]],
  ["e8dd0faf lda r0, [sp]", ["Cortex-M33"]],
  ["e840f000 tt r0, r0", ["Cortex-M33"]],
])("%s runs on %j, and faults on the other cores", async (listing, cores) => {
  for (const core of ["Cortex-M4", "Cortex-M7", "Cortex-M33"]) {
    const { seen } = await run(listing, [], { core });
    const faults = cores.includes(core) ? [] : [{ message: expect.stringContaining("(UNDEFINSTR)") }];
    expect(seen.faults, core).toMatchObject(faults);
  }
});
