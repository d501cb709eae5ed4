import { expect, test } from "vitest";
import { rig } from "../testing/rig.js";

const [IVT, DCD, VECTORS, CODE] = [0x6000_1000, 0x6000_1030, 0x6000_2000, 0x6000_2401];
const bigEndian = (words) => words.map((word) => Buffer.from(Uint32Array.of(word).buffer).readUInt32BE());

function boot(contents) {
  const made = rig();
  const words = new Map(
    contents.flatMap(([address, values]) => values.map((value, index) => [address + 4 * index, value])),
  );
  return { ...made, vector: made.models.get("boot_rom").bootRom.boot({ word: (at) => words.get(at) }) };
}
const withDcd = (words) =>
  boot([
    [IVT, [0x4120_00d1, VECTORS, 0, DCD]],
    [DCD, bigEndian(words)],
  ]);

test.each([
  ["a vector table", VECTORS],
  ["the reset handler of the usual vector table", CODE],
])("the header's entry may be %s", (_, entry) => {
  const { vector } = boot([
    [IVT, [0x4120_00d1, entry, 0, 0]],
    [VECTORS, [0x2002_0000, CODE]],
  ]);
  expect(vector).toEqual({ vectorTable: VECTORS });
});

test("an entry with no vector table starts on the ROM's stack", () => {
  expect(boot([[IVT, [0x4320_00d1, CODE, 0, 0]]]).vector).toMatchObject({
    entry: CODE,
    stackPointer: 0x2020_1000,
  });
});

test("an image with no header is left to the CPU", () => {
  expect(boot([[0, [0x2002_0000, 0x401]]]).vector).toBeUndefined();
});

test("the DCD writes, sets and clears bits of modelled registers, and does not wait", () => {
  const CSCMR1 = 0x400f_c01c;
  const { board, diagnostics } = withDcd([
    0xd2_003c_41,
    ...[0xcc_0014_04, CSCMR1, 0x0f, 0x402f_0010, 0x8000_001b],
    ...[0xcf_000c_1c, 0x402f_003c, 1],
    ...[0xcc_000c_1c, CSCMR1, 0x100],
    ...[0xcc_000c_0c, CSCMR1, 0x1],
  ]);
  expect([board.cpu.read32(CSCMR1), diagnostics]).toEqual([0x10e, []]);
});

test.each([
  [[0xd2_0008_41, 0x11_0004_00], "0x60001034: 0x11 is no command"],
  [[0xd2_0008_41, 0xcc_0000_04], "a command cannot be 0 bytes long"],
  [[0xd2_0008_41, 0xcc_0004_03], "1, 2 or 4 bytes wide"],
  [[0xd2_0010_41, 0xcc_000c_04], "0x60001038: the image has no bytes there"],
])("a damaged DCD is refused (%#)", (words, message) => {
  expect(() => withDcd(words)).toThrow(message);
});
