// Random hierarchies of caches, and random programs for them.
import fc from "fast-check";

export const BASE = 0x1000;
export const RUNS = Number(process.env.PROPERTY_RUNS ?? 150);
export const SEED = Number(process.env.PROPERTY_SEED ?? 1);
export const MAINTENANCE = ["flush", "invalidate", "flush-and-invalidate"];

const often = fc.constantFrom(true, true, true, false);

/** Which caches the two CPUs and DMA go through. */
const HIERARCHIES = {
  "one level": [
    { cpu0: ["a"], dma: [] },
    { cpu0: ["a"], dma: ["a"], flash: [] },
  ],
  "two CPUs": [{ cpu0: ["a"], cpu1: ["b"], dma: [] }],
  "two levels": [
    { cpu0: ["a", "b"], dma: [] },
    { cpu0: ["a", "b"], dma: ["b"], flash: [] },
  ],
  "three caches": [
    { cpu0: ["a", "b", "c"], dma: [] },
    { cpu0: ["a", "c"], cpu1: ["b", "c"], dma: [] },
    { cpu0: ["a", "c"], cpu1: ["b", "c"], dma: ["c"] },
  ],
};

export function machines({ hierarchies, lineSizes = [4], size = 4, windows = [0] }) {
  const policy = fc.record({
    lineSize: fc.constantFrom(...lineSizes),
    writeBack: often,
    readAllocate: often,
    writeAllocate: often,
  });
  return fc
    .record({
      paths: fc.constantFrom(...hierarchies.flatMap((name) => HIERARCHIES[name])),
      a: policy,
      b: policy,
      c: policy,
      speculates: fc.boolean(),
    })
    .map(({ paths, speculates, ...policies }) => ({
      size,
      windows,
      caches: [...new Set(Object.values(paths).flat())]
        .sort()
        .map((name) => ({ name, ways: 2, sets: 32, ...policies[name] })),
      masters: Object.entries(paths).map(([name, path]) => ({
        name,
        path,
        speculates: speculates && name === "cpu0",
      })),
    }));
}

export function programs(machine, extras) {
  const cache = fc.constantFrom(...machine.caches.map(({ name }) => name));
  const master = fc.constantFrom(...machine.masters.map(({ name }) => name));
  const operation = fc.constantFrom(...MAINTENANCE);
  const inRange = (fields) =>
    fc
      .tuple(
        fc.record(fields),
        fc.constantFrom(...machine.windows),
        fc.nat(machine.size / 2 - 1),
        fc.integer({ min: 1, max: machine.size / 2 }),
      )
      .map(([step, window, start, length]) => ({
        ...step,
        address: window + 2 * start,
        size: Math.min(2 * length, machine.size - 2 * start),
      }));
  const kinds = {
    switch: fc.record({ kind: fc.constant("switch"), cache, on: fc.boolean() }),
    "set-way": fc.record({
      kind: fc.constant("set-way"),
      cache,
      operation,
      set: fc.constantFrom(0, 0, 0, 1),
      way: fc.nat(1),
    }),
    "lock-ways": fc.record({ kind: fc.constant("lock-ways"), cache, ways: fc.nat(3) }),
    rare: inRange({
      kind: fc.constant("range"),
      cache,
      operation: fc.constantFrom("lock", "unlock", "mark-clean", "invalidate-clean"),
    }),
  };
  const step = fc.oneof(
    { weight: 3, arbitrary: inRange({ kind: fc.constant("read"), master }) },
    { weight: 3, arbitrary: inRange({ kind: fc.constant("write"), master }) },
    { weight: 3, arbitrary: inRange({ kind: fc.constant("range"), cache, operation }) },
    { weight: 1, arbitrary: fc.record({ kind: fc.constant("all"), cache, operation }) },
    ...extras.map((name) => ({ weight: 2, arbitrary: kinds[name] })),
  );
  return fc.array(step, { minLength: 3, maxLength: 14, size: "max" });
}

const registersOf = (name) => 0x8000 + 0x100 * name.charCodeAt(0);

export function describeBoard({ caches, masters, windows }) {
  return {
    name: "random",
    memories: [
      {
        name: "ram",
        kind: "ram",
        base: BASE,
        size: 0x100,
        aliases: windows.slice(1).map((window) => BASE + window),
      },
    ],
    devices: caches.map(({ name, lineSize, ways, sets, writeBack, readAllocate, writeAllocate }, index) => ({
      name,
      compatible: "zephyr,cache-device",
      base: registersOf(name),
      cache: {
        ...{ type: "unified", level: index + 1, lineSize, ways, sets },
        attributes: [
          writeBack ? "write-back" : "write-through",
          readAllocate && "read-allocate",
          writeAllocate && "write-allocate",
        ].filter(Boolean),
      },
    })),
    masters: masters.map((master) => ({ ...master, kind: master.name.replace(/\d/, "") })),
  };
}

export function take(board, step) {
  const address = BASE + step.address;
  const engine = step.cache && board.hardware.cache(step.cache);
  if (step.kind === "read") board.master(step.master).read(address, step.size);
  if (step.kind === "write") board.master(step.master).write(address, new Uint8Array(step.size));
  if (step.kind === "range") engine.maintainRange(step.operation, address, step.size);
  if (step.kind === "all") board.cache(step.cache).request({ operation: step.operation });
  if (step.kind === "set-way") engine.maintainSetWay(step.operation, step.set, step.way);
  if (step.kind === "switch") board.cpu.write32(registersOf(step.cache), Number(step.on));
  if (step.kind === "lock-ways") engine.lockWays(step.ways);
}
