import { expect, test } from "vitest";
import { ByteReader } from "../elf/byte-reader.js";
import { evaluate } from "./expression.js";

const context = {
  registers: Uint32Array.of(0x100, 0x200),
  cfa: 0x2000,
  frameBase: 0x1000,
  readWord: (address) => (address === 0x104 ? 0x5550 : undefined),
};
const inMemory = (value, size?) => ({ value, inMemory: true, size });

test.each([
  ["fbreg -200", "91b87e", [inMemory(0x1000 - 200)]],
  ["call_frame_cfa", "9c", [inMemory(0x2000)]],
  ["bregx 1 8, plus_uconst 128", "920108238001", [inMemory(0x288)]],
  ["breg0 4, deref, const1s -32, and", "70040609e01a", [inMemory(0x5540)]],
  ["breg0 0, deref of no memory, lit1, or", "7000063121", [inMemory(undefined)]],
  ["breg1 0, const2u 0x100, minus", "71000a00011c", [inMemory(0x100)]],
  ["reg1", "51", [{ value: 0x200, inMemory: false }]],
  ["a register that is not followed", "9040", [{ value: undefined, inMemory: false }]],
  ["fbreg 0, stack_value", "91009f", [{ value: 0x1000, inMemory: false }]],
  [
    "reg0, piece 4, piece 2, fbreg 8, piece 16",
    "509304930291089310",
    [{ value: 0x100, inMemory: false, size: 4 }, inMemory(undefined, 2), inMemory(0x1008, 16)],
  ],
  ["entry_value, which is not known", "a301509f", []],
])("%s", (_, bytes, pieces) => {
  expect(evaluate(new ByteReader(Buffer.from(bytes, "hex"), "test"), context)).toEqual(pieces);
});
