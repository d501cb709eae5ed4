// Batches, the flat port and runs of lines must give what accesses and operations give one by one. That, in turn, is
// compared with a search of all timings.
import { createBoard } from "@cache-device/core";
import { FlatPort, Register, RegisterBank } from "@cache-device/core/model";
import fc from "fast-check";
import { expect, test } from "vitest";
import { attachChecker, coverageOf, parseScenario, runScenario } from "./index.js";
import { ALIAS } from "./testing/brute-force.js";
import {
  BASE,
  describeBoard,
  machines,
  MAINTENANCE,
  programs,
  RUNS,
  SEED,
  take,
} from "./testing/random-programs.js";

const SIZE = 160;
const COMMANDS = 0x4000;

class Port extends FlatPort {
  constructor(board, program) {
    super(board.cpu, board.hardware.activity);
    this.processor = program;
    this.cpu = board.cpu;
    this.fixedLine = () => program.location;
  }

  load(address, size) {
    return this.cpu[`read${8 * size}`](address);
  }

  store(address, size, value) {
    this.cpu[`write${8 * size}`](address, value);
  }
}

/** Bursts of small accesses and loops over lines, among the steps of the search's programs. */
function bursts(machine, extras) {
  const window = fc.constantFrom(...machine.windows);
  const access = fc.record({
    kind: fc.constantFrom("load", "store"),
    offset: fc.nat(39),
    size: fc.constantFrom(1, 2, 4, 4),
  });
  const burst = fc
    .tuple(window, fc.nat(SIZE - 44), fc.array(access, { minLength: 2, maxLength: 10 }))
    .map(([window, start, accesses]) =>
      accesses.map((each) => ({ ...each, address: window + start + each.offset })),
    );
  const loop = fc.record({
    kind: fc.constant("loop"),
    operation: fc.oneof({ weight: 2, arbitrary: fc.nat(2) }, { weight: 1, arbitrary: fc.nat(5) }),
    address: window,
    lines: fc.integer({ min: 3, max: 5 }),
    /** What each turn also does, as a loop that keeps its counter in memory would. */
    also: fc.option(
      fc.record({ kind: fc.constantFrom("load", "store"), address: fc.nat(SIZE - 1), size: fc.constant(1) }),
    ),
  });
  const fill = fc
    .tuple(window, fc.integer({ min: 9, max: 24 }))
    .map(([address, words]) => [{ kind: "fill", address, words }]);
  const inserted = fc.oneof(
    { weight: 1, arbitrary: fill },
    { weight: 3, arbitrary: burst },
    { weight: 1, arbitrary: loop.map((step) => [step]) },
  );
  return fc
    .tuple(programs(machine, extras), fc.array(inserted, { minLength: 14, maxLength: 14 }))
    .map(([steps, more]) => steps.flatMap((step, index) => [...more[index], step]));
}

/** Gives the first cache a register for each operation by address, and after them one for each by set and way. */
function addCommands({ hardware }) {
  const fields = { OPERAND: { lsb: 0, width: 32, access: "write-only" } };
  const registers = [...MAINTENANCE, ...MAINTENANCE].map(
    (name, index) => new Register({ name, offset: 4 * index, fields }),
  );
  const bank = new RegisterBank({ device: { name: "commands" }, warn: () => undefined }, registers);
  const cache = hardware.cache("a");
  registers.forEach((register, index) => {
    const operation = register.name;
    if (index < MAINTENANCE.length) bank.onLineAddress(register, { cache, operation });
    else
      bank.onSetAndWay(register, (value) =>
        cache.maintainSetWay(operation, (value >> 6) & 31, (value >> 5) & 1),
      );
  });
  hardware.bus.mapRegisters("commands", { base: COMMANDS, size: 4 * registers.length }, bank, COMMANDS);
}

function run(description, steps, { flat, batched }) {
  const board = createBoard(description);
  const { activity, bus } = board.hardware;
  const program = {
    instructions: 0,
    interruptions: 0,
    pc: 0,
    place: 0,
    location: undefined,
    hasSymbol: () => false,
  };
  const heard = { accesses: 0, operations: 0 };
  const values = [];
  addCommands(board);
  if (flat) bus.bypassCaches();
  const port = flat ? new Port(board, program) : undefined;
  activity.program = program;
  const checker = attachChecker(board, { locate: () => program.location });
  activity.observe({
    access: () => heard.accesses++,
    maintenance: () => heard.operations++,
    ...(batched && { batchable: () => true }),
  });

  const store = (address, size, value) =>
    port ? port[`store${8 * size}`](address, value) : board.cpu[`write${8 * size}`](address, value);
  const load = (address, size) =>
    port ? port[`load${8 * size}`](address) : board.cpu[`read${8 * size}`](address);
  const perform = (step) => {
    // Far enough apart that no read counts as polling.
    program.instructions += 100;
    if (step.kind === "load") values.push(load(BASE + step.address, step.size) >>> 0);
    else if (step.kind === "store")
      store(BASE + step.address, step.size, Math.imul(program.instructions, 0x01020305));
    else if (step.kind === "fill")
      for (let word = 0; word < step.words; word++) store(BASE + step.address + 4 * word, 4, word);
    else if (step.kind !== "loop") take(board, step);
  };
  steps.forEach((step, line) => {
    program.location = { file: "random", line };
    program.pc = program.place = 2 * line;
    perform(step);
    for (let index = 0; index < (step.lines ?? 0); index++) {
      store(COMMANDS + 4 * step.operation, 4, BASE + step.address + 32 * index);
      perform(step.also ?? { kind: "loop" });
    }
  });
  return {
    findings: checker.findings(),
    coverage: coverageOf(board),
    caches: board.statistics(),
    values,
    heard,
  };
}

const verdictOf = ({ kind, line, address, size, count }) => ({ kind, line, address, size, count });

test.each([
  ["one level", { hierarchies: ["one level"], lineSizes: [32] }, ["switch", "set-way"]],
  [
    "aliases and two CPUs",
    { hierarchies: ["one level", "two CPUs"], lineSizes: [32], windows: [0, ALIAS] },
    [],
  ],
  ["two levels", { hierarchies: ["two levels"], lineSizes: [32] }, ["rare"]],
  ["other line sizes", { hierarchies: ["one level", "two levels"], lineSizes: [16, 32, 64] }, []],
])("batches change no verdict, byte or counter: %s", (_, shape, extras) => {
  const saved = { accesses: 0, operations: 0, findings: 0 };
  const cases = machines({ ...shape, size: SIZE }).chain((machine) =>
    fc.tuple(fc.constant(machine), bursts(machine, extras), fc.boolean()),
  );
  const property = fc.property(cases, ([machine, steps, flat]) => {
    const description = describeBoard(machine);
    const [singly, batched] = [false, true].map((batched) => run(description, steps, { flat, batched }));
    expect(batched.findings.map(verdictOf)).toEqual(singly.findings.map(verdictOf));
    expect([batched.values, batched.caches, batched.coverage.transfers]).toEqual([
      singly.values,
      singly.caches,
      singly.coverage.transfers,
    ]);
    const witness = batched.findings.findLast(({ witness }) => witness)?.witness;
    if (witness) {
      const replay = runScenario(parseScenario(witness, "witness"), createBoard(description), {
        timing: "concrete",
      });
      expect(replay.findings.at(-1).kind).toBe("stale-read");
    }
    saved.accesses += singly.heard.accesses - batched.heard.accesses;
    saved.operations += singly.heard.operations - batched.heard.operations;
    saved.findings += batched.findings.length;
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS / 10 });
  expect(Math.min(saved.accesses, saved.findings)).toBeGreaterThan(RUNS / 30);
  if (shape.hierarchies.includes("one level")) expect(saved.operations).toBeGreaterThan(0);
});

function oneCache(policy = {}) {
  const cache = {
    name: "a",
    lineSize: 32,
    ways: 2,
    sets: 32,
    writeBack: true,
    readAllocate: true,
    writeAllocate: true,
  };
  const masters = [
    { name: "cpu0", path: ["a"] },
    { name: "dma", path: [] },
  ];
  return describeBoard({ caches: [{ ...cache, ...policy }], masters, windows: [0] });
}

const word = (kind, address, master?) => ({ kind, address, size: 4, master });

test.each([
  [
    "a store just after a loop has flushed its line",
    {},
    [{ kind: "loop", operation: 0, address: 0, lines: 4, also: word("store", 96) }, word("read", 96, "dma")],
  ],
  [
    "a load that brings in the line that a store did not",
    { writeBack: false, writeAllocate: false },
    [word("store", 0), word("load", 0), word("write", 0, "dma"), word("load", 0)],
  ],
])("a batch does not hide %s", (_, policy, steps) => {
  for (const flat of [false, true]) {
    const { findings } = run(oneCache(policy), steps, { flat, batched: true });
    expect(findings).toMatchObject([{ kind: "stale-read", line: steps.length - 1 }]);
  }
});

test.each([false, true])("a story names the line that last wrote the stale byte (flat: %s)", (flat) => {
  const stores = [
    [0, 4],
    [4, 4],
    [8, 4],
    [5, 1],
    [0, 2],
  ].map(([address, size]) => ({ kind: "store", address, size }));
  const lastWriters = { 0: 4, 2: 0, 4: 1, 5: 3, 6: 1, 8: 2 };
  for (const [address, line] of Object.entries(lastWriters)) {
    const steps = [...stores, { kind: "read", master: "dma", address: Number(address), size: 1 }];
    const { findings, heard } = run(oneCache(), steps, {
      flat,
      batched: true,
    });
    expect(heard.accesses).toBe(1);
    expect(findings[0].related.map((note) => note.line)).toEqual([line]);
  }
});
