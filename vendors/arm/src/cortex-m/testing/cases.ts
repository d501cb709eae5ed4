// Lays random sequences out for programs/run-cases.S, and compares what two CPUs make of them.
import { configureCore } from "../config.js";
import { ENCODINGS } from "../instructions/decode.js";
import { Random } from "./random.js";
import { PAGE, Sequence } from "./sequences.js";
import { CORES, createTestChip, type TestCore } from "./test-chip.js";

const FIRST_CASE = 4 * PAGE;
const UDF = 0xde;
const CASES_PER_LOOP = 25;

const numbered = (prefix: string, length: number) => Array.from({ length }, (_, index) => prefix + index);
/** What the program leaves at the start of a case's data page. */
const RESULTS = [
  ...numbered("r", 13),
  ..."psp msp control primask basepri fpscr cfsr hfsr mmfar".split(" "),
  ...numbered("s", 32),
];
const FRAME = "r0 r1 r2 r3 r12 lr pc xpsr".split(" ");

const hex = (value: number, digits = 8) => value.toString(16).padStart(digits, "0");

function layOut(image: Buffer, offset: number, sequence: Sequence, random: Random) {
  const { registers, instructions } = sequence;
  const write = (at: number, words: number[]) =>
    words.forEach((word, index) => image.writeUInt32LE(word >>> 0, offset + at + 4 * index));
  write(
    0,
    Array.from({ length: PAGE / 4 }, () => random.word()),
  );

  const isPadded = registers[13] & 4;
  const frame = registers[13] - 0x20 - isPadded;
  const xpsr = (random.word() & 0xf80f_0000) | (1 << 24) | (isPadded << 7);
  write(frame - sequence.data, [
    ...registers.slice(0, 4),
    registers[12],
    registers[14],
    instructions[0].address,
    xpsr,
  ]);
  // The usual FPSCR, in which a result has been inexact already, takes a shorter way through the model.
  const fpscr = random.pick([0, 0x10, random.word() & 0xf7c0_0000, random.word() & 0xf7c0_009f]);
  const doubles = sequence.core.fpu === "double" && random.chance(instructions[0].bits & 0x100 ? 0.9 : 0.1);
  const floats = Array.from({ length: 16 }, () => random.floatPair(doubles)).flat();
  write(0, [frame, Number(sequence.unprivileged), fpscr, sequence.ccr, sequence.stackLimit]);
  write(20, [...registers.slice(4, 12), ...floats]);

  image.fill(UDF, offset + PAGE, offset + 2 * PAGE);
  for (const { address, bits, size } of instructions) {
    const halves = size === 4 ? [bits >>> 16, bits & 0xffff] : [bits];
    halves.forEach((half, index) => image.writeUInt16LE(half, offset + address - sequence.data + 2 * index));
  }
}

/** `program` and then `count` cases, whose first instructions go through all the encodings in turn. */
export function randomCases(core: TestCore, program: Buffer, seed: number, count: number) {
  const random = new Random(Math.imul(seed, 0x2545_f491));
  const image = Buffer.alloc(FIRST_CASE + 2 * PAGE * count);
  program.copy(image);
  image.writeUInt32LE(count, PAGE);
  const sequences = Array.from({ length: count }, (_, index) => {
    const offset = FIRST_CASE + 2 * PAGE * index;
    const first = random.below(CASES_PER_LOOP) === 0 ? "loop" : ENCODINGS[index % ENCODINGS.length];
    const sequence = new Sequence(configureCore(core, {}), random, CORES[core].base + offset, first);
    layOut(image, offset, sequence, random);
    return sequence;
  });
  return { core, image, sequences };
}

type Cases = ReturnType<typeof randomCases>;

/** Gives the data pages as the model leaves them. */
export async function runInModel({ core, image }: Cases) {
  const chip = await createTestChip(core, image);
  if (chip.run(1e8) !== "exit") throw new Error(`the cases did not end: ${chip.seen.faults.at(-1)?.message}`);
  return Buffer.from(chip.seen.output);
}

const wordsOf = (pages: Buffer, index: number) =>
  Array.from({ length: PAGE / 4 }, (_, word) => pages.readUInt32LE(index * PAGE + 4 * word));
const frameIndex = (words: number[], { data }: Sequence) => (words[RESULTS.indexOf("psp")] - data) / 4;

/** Describes each case whose results differ. */
export function differences({ sequences }: Cases, expected: Buffer, actual: Buffer) {
  if (actual.length !== expected.length) return [`${actual.length} bytes of results, not ${expected.length}`];
  return sequences.flatMap((sequence, index) => {
    const [start, end] = [index * PAGE, (index + 1) * PAGE];
    if (expected.compare(actual, start, end, start, end) === 0) return [];
    const [theirs, ours] = [wordsOf(expected, index), wordsOf(actual, index)];
    // The MPU does not cover the private peripheral bus, and what is there differs between the machines.
    if (theirs[RESULTS.indexOf("psp")] >>> 20 === 0xe00) return [];
    const nameOf = (word: number) =>
      RESULTS[word] ?? `${FRAME[word - frameIndex(theirs, sequence)] ?? "memory"} at +${hex(4 * word, 3)}`;
    const wrong = theirs.flatMap((value, word) =>
      value === ours[word] ? [] : [`${nameOf(word)} is ${hex(ours[word])}, not ${hex(value)}`],
    );
    const listing = sequence.instructions.map(
      ({ address, bits, size, encoding }) =>
        `${hex(address)}: ${hex(bits, 2 * size)} ${encoding?.name ?? ""}`,
    );
    return [[`case ${index}: ${wrong.slice(0, 8).join("; ")}`, ...listing].join("\n  ")];
  });
}

/** The encodings of which an unconditional instruction ran to its end, going by where each case stopped. */
export function completedEncodings({ sequences }: Cases, results: Buffer) {
  return sequences.flatMap((sequence, index) => {
    const words = wordsOf(results, index);
    const stoppedAt = words[frameIndex(words, sequence) + FRAME.indexOf("pc")];
    const stop = sequence.instructions.findIndex(({ address }) => address === stoppedAt);
    const completed = stoppedAt === sequence.address ? undefined : stop === -1 ? 1 : stop;
    return sequence.instructions
      .slice(0, completed)
      .flatMap((done) => (done.isConditional ? [] : (done.encoding ?? [])));
  });
}
