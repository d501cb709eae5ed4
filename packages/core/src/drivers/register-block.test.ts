import { expect, test } from "vitest";
import { Register } from "../contract/register.js";
import { RegisterBlock } from "./register-block.js";

const CTRL = new Register({
  name: "CTRL",
  offset: 8,
  fields: { ON: { lsb: 0 }, MODE: { lsb: 30, width: 2 } },
});
const { ON, MODE } = CTRL.fields;

function setUp(value) {
  const words = new Map([[0x1008, value]]);
  const port = { read32: (at) => words.get(at), write32: (at, word) => words.set(at, word) };
  return { block: new RegisterBlock({ name: "cache", base: 0x1000 }, port), word: () => words.get(0x1008) };
}

test("reads a register, or one field of it", () => {
  const { block } = setUp(0x8000_0001);
  expect([CTRL, ON, MODE].map((target) => block.read(target))).toEqual([0x8000_0001, 1, 2]);
});

test.each([
  ["write", CTRL, 3, 3],
  ["write", MODE, 3, 0xc000_0000],
  ["modify", MODE, 3, 0xc000_0001],
  ["modify", ON, false, 0x8000_0000],
])("%s keeps other bits only if it modifies (%#)", (method, target, value, expected) => {
  const { block, word } = setUp(0x8000_0001);
  block[method](target, value);
  expect(word()).toBe(expected);
});

test("a device with no registers is an error that names it", () => {
  expect(() => new RegisterBlock({ name: "l2", compatible: "acme,l2" }, {})).toThrow(/"l2".*needs a "base"/);
});
