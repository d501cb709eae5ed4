import { expect, test } from "vitest";
import { buildElf, words } from "../elf/testing/build-elf.js";
import { cortexM, load } from "./testing/images.js";
import { MAX_FRAMES, Unwinder } from "./unwinder.js";

const STACK = 0x2000;
/** The call frame instructions of functions of 16 bytes each, from 0x100 on. */
const FUNCTIONS = {
  // After 2 bytes: CFA = sp + 8, and lr is at CFA - 4.
  pushes: "41 0e08 8e01",
  leaf: "",
  assembly: undefined,
  // CFA = r7 + 8, r7 is at CFA - 8 and lr at CFA - 4. From 8 to 12 there is an early return, with the frame gone.
  framed: "0c0708 8702 8e01 44 0a 0c0d00 c7 ce 42 0b",
  // The CFA is the word at sp, and lr is at CFA - 4, both by expressions.
  realigns: "0f037d0006 100e02341c",
  movesLink: "090e04",
  outermost: "070e",
};
const at = (name, offset = 0) => 0x100 + 16 * Object.keys(FUNCTIONS).indexOf(name) + offset;

function record(...parts) {
  const body = Buffer.concat(
    parts.map((part) => (part.replaceAll ? Buffer.from(part.replaceAll(" ", ""), "hex") : part)),
  );
  return Buffer.concat([words(body.length), body]);
}
const frameSection = Buffer.concat([
  record("ffffffff 01 00 02 7c 0e 0c0d00"),
  ...Object.entries(FUNCTIONS).flatMap(([name, code]) =>
    code === undefined ? [] : record(words(0, at(name), 16), code),
  ),
]);
const debug = load(
  "app.elf",
  buildElf(
    [{ offset: 0x100, run: 0x100, fileSize: 0x100 }],
    [
      { name: ".text", flags: "AX", address: 0x100, bytes: new Uint8Array(0x100) },
      { name: ".debug_frame", bytes: frameSection },
    ],
    Object.keys(FUNCTIONS).map((name) => ({
      name,
      value: at(name, 1),
      size: 16,
      type: "function",
      section: ".text",
    })),
  ),
);

function unwinderOn(registers, stack) {
  const state = {
    readRegister: (register) => ({ 13: STACK, ...registers })[register] ?? 0,
    readWord: (address) => stack[(address - STACK) / 4],
  };
  return new Unwinder(debug, cortexM(state), state);
}
const callers = (pc, registers, stack = []) =>
  unwinderOn(registers, stack)
    .frames(pc)
    .slice(1)
    .map(({ site }) => debug.functionAt(site));
const outermost = at("outermost", 5);

test("the return address is in its register until it is pushed", () => {
  expect(callers(at("pushes"), { 14: outermost })).toEqual(["outermost"]);
  expect(callers(at("pushes", 2), {}, [0, outermost])).toEqual(["outermost"]);
});

test("a frame pointer is restored for the caller, and an early return has its own rules", () => {
  const stack = [0, 0, STACK + 20, at("framed", 15), 0, 0, outermost];
  const frames = unwinderOn({ 7: STACK + 8 }, stack).frames(at("framed", 4));
  expect(frames.map(({ pc, site, stackPointer, cfa }) => [pc, site, stackPointer, cfa])).toEqual([
    [at("framed", 4), at("framed", 4), STACK, STACK + 16],
    [at("framed", 14), at("framed", 13), STACK + 16, STACK + 28],
    [at("outermost", 4), at("outermost", 3), STACK + 28, STACK + 28],
  ]);
  expect(callers(at("framed", 8), { 14: outermost })).toEqual(["outermost"]);
});

test("rules may be expressions, or name another register", () => {
  expect(callers(at("realigns"), {}, [STACK + 12, 0, outermost])).toEqual(["outermost"]);
  expect(callers(at("movesLink"), { 4: outermost })).toEqual(["outermost"]);
});

test("with no call frame information, only the innermost function's link register is believed", () => {
  expect(callers(at("assembly"), { 14: at("pushes", 7) }, [0, outermost])).toEqual(["pushes", "outermost"]);
  expect(callers(at("assembly", 12), { 14: at("assembly", 7) })).toEqual([]);
  expect(callers(at("leaf"), { 14: at("assembly", 7) })).toEqual(["assembly"]);
});

test("an interrupted leaf is at its own instruction, and returns by its stacked link register", () => {
  const frames = unwinderOn({ 14: 0xfffffff9 }, [0, 0, 0, 0, 0, outermost, at("leaf"), 0]).frames(
    at("pushes"),
  );
  expect(frames.map(({ site, interrupted }) => [site, interrupted])).toEqual([
    [at("pushes"), false],
    [at("leaf"), true],
    [at("outermost", 3), false],
  ]);
});

test.each([
  ["the return address that an RTOS gives a new thread", [0, at("leaf", 1), 0, 0xa5a5a5a5]],
  ["an address outside the code", [0, 0xa5a5a5a5]],
  ["zero", [0, 0]],
  ["the end of memory", []],
])("a stack ends at %s", (_, stack) => {
  expect(callers(at("pushes", 4), {}, stack)).toEqual([]);
});

test("a call that is its function's last instruction belongs to that function", () => {
  expect(callers(at("assembly"), { 14: at("leaf", 1) }, [0, outermost])).toEqual(["pushes", "outermost"]);
});

test("endless recursion is cut off, and `sites` fills only the room that it is given", () => {
  const unwinder = unwinderOn({}, Array(1000).fill(at("pushes", 7)));
  expect(unwinder.frames(at("pushes", 2))).toHaveLength(MAX_FRAMES);
  const sites = new Uint32Array(3);
  expect(unwinder.sites(at("pushes", 2), sites)).toBe(3);
  expect([...sites]).toEqual([at("pushes", 2), at("pushes", 5), at("pushes", 5)]);
});
