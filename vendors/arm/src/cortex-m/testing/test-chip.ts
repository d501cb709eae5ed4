import { createBoard } from "@cache-device/core";
import { cortexM33Core, cortexM4Core, cortexM7Soc } from "../../index.js";

export const RAM_SIZE = 0x40_0000;

// QEMU's NVIC keeps all the bits of a priority.
const LIKE_QEMU = { priorityBits: 8, interrupts: 32, resetFrequency: 25e6 };

const withMaster = ({ path, ...core }) => ({ ...core, masters: [{ name: "cpu0", kind: "cpu", path }] });

/** Each core, with the QEMU machine that has it and the address of that machine's RAM. */
export const CORES = {
  "Cortex-M4": {
    machine: "mps2-an386",
    base: 0,
    flags: "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16",
    describe: (options) => withMaster(cortexM4Core(options)),
  },
  "Cortex-M7": {
    machine: "mps2-an500",
    base: 0,
    flags: "-mcpu=cortex-m7 -mfpu=fpv5-d16",
    describe: (options) =>
      cortexM7Soc({ dataCacheSize: 4096, instructionCacheSize: 4096, tcm: [], ...options }),
  },
  "Cortex-M33": {
    machine: "mps2-an505",
    base: 0x1000_0000,
    flags: "-mcpu=cortex-m33 -mfpu=fpv5-sp-d16",
    describe: (options) => withMaster(cortexM33Core(options)),
  },
};

export type TestCore = keyof typeof CORES;

function memoryPort(bus, onStore) {
  const peekAt = (address, size, fetch) => {
    const route = bus.routeAt(address >>> 0, fetch);
    if (route.target !== "memory") return undefined;
    const bytes = new Uint8Array(2);
    route.memory.store.read((address >>> 0) - route.memory.physicalBase, bytes, 0, size);
    return bytes[0] | (bytes[1] << 8);
  };
  const store = (method, size) => (address, value) => {
    bus[method](address >>> 0, (value & (2 ** (8 * size) - 1)) >>> 0);
    onStore(address >>> 0, size);
  };
  return {
    load8: (address) => bus.read8(address >>> 0),
    load16: (address) => bus.read16(address >>> 0),
    load32: (address) => bus.read32(address >>> 0) | 0,
    store8: store("write8", 1),
    store16: store("write16", 2),
    store32: store("write32", 4),
    fetch: (address, size) => bus.fetch(address >>> 0, size),
    peekCode: (address) => peekAt(address, 2, true),
    peek: (address) => peekAt(address, 1, false),
  };
}

/** A core with RAM and nothing else. Unlike a checked run, this one goes on into the handlers of faults. */
export async function createTestChip(core: TestCore, image: Uint8Array, options = {}) {
  const { base, describe } = CORES[core];
  const memories = [{ name: "ram", base, size: RAM_SIZE, kind: "ram" }];
  const description = describe({ ...LIKE_QEMU, resetVectorTable: base, ...options });
  const board = createBoard({ name: "test", ...description, memories }, { fromReset: true });
  const { activity, clock, models } = board.hardware;
  board.cpu.write(base, image);

  const seen = { output: [], faults: [], warnings: [], exitStatus: undefined };
  const fetchedLines = new Set();
  const memory = memoryPort(board.cpu, (address, size) => {
    if (fetchedLines.has(address >>> 5)) cpu.refetch({ base: address, size });
  });
  const cpu = await models.get("core").createProcessor({
    memory: {
      ...memory,
      fetch(address, size) {
        for (let line = address >>> 5; line <= (address + size - 1) >>> 5; line++) fetchedLines.add(line);
        return memory.fetch(address, size);
      },
    },
    print: (byte) => seen.output.push(byte),
    exit(status) {
      seen.exitStatus = status;
      cpu.yield();
    },
    fault: (fault) => seen.faults.push(fault),
    interrupted: () => undefined,
  });
  activity.observe({
    rerouted: () => cpu.refetch(),
    diagnostic: ({ message }) => seen.warnings.push(message),
  });
  let clockedCycles = 0;
  const elapsed = () => ((cpu.cycles - clockedCycles) * 1e9) / clock.cpuFrequency;
  clock.drive({ elapsed, reschedule: () => cpu.yield() });
  cpu.reset({});

  /** Runs until an exit, a breakpoint, a sleep that nothing will end, or so many instructions. */
  function run(instructions = 1e9) {
    for (const end = cpu.cycles + instructions; cpu.cycles < end;) {
      const untilAlarm = ((clock.nextAlarm - clock.now) * clock.cpuFrequency) / 1e9;
      const outcome = cpu.run(Math.max(Math.min(untilAlarm, end - cpu.cycles), 1));
      const nanoseconds = elapsed();
      clockedCycles = cpu.cycles;
      clock.advance(nanoseconds);
      if (seen.exitStatus !== undefined) return "exit";
      if (outcome === "breakpoint" || (outcome === "sleeping" && clock.nextAlarm === Infinity))
        return outcome;
      if (outcome === "sleeping") clock.advance(clock.nextAlarm - clock.now);
    }
    return "ran";
  }

  return { board, cpu, memory, seen, run, text: () => Buffer.from(seen.output).toString("latin1") };
}
