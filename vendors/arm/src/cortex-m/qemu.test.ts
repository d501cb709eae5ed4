// QEMU is the oracle. QEMU_SEEDS=N asks for the long comparison, with N seeds.
import { describe, expect, test, vi } from "vitest";
import { configureCore } from "./config.js";
import { ENCODINGS } from "./instructions/decode.js";
import { completedEncodings, differences, randomCases, runInModel } from "./testing/cases.js";
import { build, HAS_TOOLS, runInQemu } from "./testing/qemu.js";
import { CORES, createTestChip, type TestCore } from "./testing/test-chip.js";

const IS_LONG = process.env.QEMU_SEEDS !== undefined;
const SEEDS = Array.from({ length: Number(process.env.QEMU_SEEDS ?? 1) }, (_, index) => index + 1);
const CASES_PER_SEED = IS_LONG ? 2000 : 2 * ENCODINGS.length;
const BARE = "-O1 -mgeneral-regs-only";

async function expectSameOutput(core: TestCore, source: string, flags: string) {
  const image = build(core, ["runtime.c", source], flags);
  const expected = runInQemu(core, image).toString("latin1").split("\n");
  const chip = await createTestChip(core, image);
  expect(chip.run()).toBe("exit");
  expect(chip.text().split("\n")).toEqual(expected);
  expect(expected.length).toBeGreaterThan(100);
}

describe.skipIf(!HAS_TOOLS).each(Object.keys(CORES) as TestCore[])("a %s does as QEMU's does", (core) => {
  test("on random sequences of every encoding", async () => {
    const program = build(core, ["run-cases.S"]);
    const completed = new Set();
    for (const seed of SEEDS) {
      const cases = randomCases(core, program, seed, CASES_PER_SEED);
      const expected = runInQemu(core, cases.image);
      expect(differences(cases, expected, await runInModel(cases)).slice(0, 5), `seed ${seed}`).toEqual([]);
      for (const encoding of completedEncodings(cases, expected)) completed.add(encoding);
    }
    const missed = ENCODINGS.filter((one) => one.existsOn(configureCore(core, {})) && !completed.has(one));
    const unexplained = missed
      .map(({ name }) => name)
      .filter((name) => !/^(BKPT|VLSTM|store \(no base)/.test(name));
    expect(unexplained.length, unexplained.join("; ")).toBeLessThanOrEqual(IS_LONG ? 0 : 10);
  });

  test("on every kind of fault", () => expectSameOutput(core, "faults.c", BARE));

  test.each(SEEDS)("on nested interrupts, with seed %i", (seed) =>
    expectSameOutput(core, "interrupts.c", `${BARE} -DSEED=${seed}`),
  );

  test.skipIf(!IS_LONG).each(["-O0", "-O2", "-Os", "-O3 -ffast-math"])(
    "on newlib and code built with %s",
    (flags) => expectSameOutput(core, "library.c", `${flags} -DSEED=1 --specs=nosys.specs -lm`),
  );
});

test.skipIf(!HAS_TOOLS)("the comparison notices an instruction that is described wrongly", async () => {
  const cases = randomCases("Cortex-M7", build("Cortex-M7", ["run-cases.S"]), 1, ENCODINGS.length);
  const [adc, sbc] = ["ADC", "SBC"].map((name) => ENCODINGS.find((encoding) => encoding.name === name));
  const mutation = vi.spyOn(adc, "translate").mockImplementation(sbc.translate);
  const found = differences(cases, runInQemu("Cortex-M7", cases.image), await runInModel(cases));
  mutation.mockRestore();
  expect(found.length).toBeGreaterThan(0);
  expect(found).toEqual(found.map(() => expect.stringContaining(" ADC")));
});
