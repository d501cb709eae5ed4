import { readFileSync } from "node:fs";
import { InputError } from "@cache-device/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readElf } from "../elf/read-elf.js";
import { codeAddresses, cortexM, example, load, locate } from "./testing/images.js";
import { MAX_FRAMES, Unwinder } from "./unwinder.js";

const OPTIONS = {
  numRuns: Number(process.env.PROPERTY_RUNS ?? 50),
  seed: Number(process.env.PROPERTY_SEED ?? 1),
};
/** `FUZZ_IMAGE` names another image to damage, such as one from another compiler. */
const PATH = process.env.FUZZ_IMAGE ?? example("threads.elf");
const STACK = 0x24070000;

const image = readFileSync(PATH);
const intact = load(PATH);
const everyAddress = codeAddresses(intact);
const addresses = everyAddress.filter((_, index) => index % Math.ceil(everyAddress.length / 12) === 0);
const names = [...intact.functionNames()].slice(-3);
const debugSections =
  "info abbrev line str line_str str_offsets addr aranges ranges rnglists loc loclists frame"
    .split(" ")
    .map((name) => `.debug_${name}`)
    .concat(".symtab", ".strtab")
    .filter((name) => intact.elf.contents(name));

/** Random bytes, and those that make for huge counts, endless numbers and early ends. */
const garbage = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 4 }),
  fc
    .constantFrom("00", "00000000", "ffffffff", "ffffff7f", "ffffffff0f", "80".repeat(24))
    .map((hex) => Buffer.from(hex, "hex")),
);
const editsIn = ({ offset, size }) =>
  fc
    .array(fc.tuple(fc.noBias(fc.integer({ min: 0, max: size - 1 })), garbage), {
      minLength: 1,
      maxLength: 6,
    })
    .map((edits) => edits.map(([at, bytes]) => [offset + at, bytes.subarray(0, size - at)]));

function edited(edits) {
  const copy = Buffer.from(image);
  for (const [offset, bytes] of edits) copy.set(bytes, offset);
  return copy;
}

/** Asks every kind of question, on a stack of return addresses in no order. */
function exercise(debug) {
  const state = {
    readRegister: (register) => (register === 14 ? addresses[3] | 1 : STACK),
    readWord: (address) => addresses[(address >>> 2) % addresses.length] | 1,
  };
  const unwinder = new Unwinder(debug, cortexM(state), state);
  for (const address of addresses) {
    expect(debug.framesAt(address).at(-1).function).toBeTypeOf("string");
    const frames = unwinder.frames(address);
    expect(frames.length).toBeLessThanOrEqual(MAX_FRAMES);
    debug.localAt(STACK + 4, frames[0]);
    debug.variableAt(address);
  }
  for (const name of names) debug.findFunction(name);
  debug.functionNames();
  debug.findVariable("block");
  expect(debug.notices.length).toBeLessThanOrEqual(1);
}

test("an image that is cut short is refused", () => {
  const property = fc.property(fc.noBias(fc.nat(image.length - 1)), (length) => {
    expect(() => readElf(image.subarray(0, length), "app.elf")).toThrow(InputError);
  });
  fc.assert(property, OPTIONS);
});

test("mangled headers are refused, or give segments that lie in the file and in memory", () => {
  const headers = fc.oneof(
    editsIn({ offset: 0, size: 52 + 32 * image.readUInt16LE(44) }),
    editsIn({ offset: image.readUInt32LE(32), size: 40 * image.readUInt16LE(48) }),
  );
  const outcomes = new Set();
  const property = fc.property(headers, (edits) => {
    let debug;
    try {
      debug = load("app.elf", edited(edits));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      return void outcomes.add("refused");
    }
    outcomes.add("read");
    for (const { loadAddress, runAddress, bytes, memorySize } of debug.elf.segments) {
      expect(Math.min(loadAddress, runAddress, memorySize)).toBeGreaterThanOrEqual(0);
      expect(Math.max(loadAddress + bytes.length, runAddress + memorySize)).toBeLessThanOrEqual(2 ** 32);
    }
    exercise(debug);
  });
  fc.assert(property, OPTIONS);
  expect(outcomes).toEqual(new Set(["refused", "read"]));
});

test("mangled debug information never stops a run", () => {
  let noticed = 0;
  const property = fc.property(
    fc.oneof(...debugSections.map((name) => editsIn(locate(image, name)))),
    (edits) => {
      const debug = load("app.elf", edited(edits));
      exercise(debug);
      noticed += debug.notices.length;
    },
  );
  fc.assert(property, { ...OPTIONS, numRuns: 2 * OPTIONS.numRuns });
  expect(noticed).toBeGreaterThan(0);
});
