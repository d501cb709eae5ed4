import { createBoard } from "@cache-device/core";
import { FlatPort } from "@cache-device/core/model";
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

/** The port that images run through, so that its snippets are compared with QEMU too. */
class TestPort extends FlatPort {
  private readonly bytes = new Uint8Array(2);
  private readonly fetchedLines = new Set();

  constructor(private readonly board) {
    super(board.cpu, board.hardware.activity);
  }

  serve(cpu) {
    this.processor = cpu;
    const holdsCode = (address) => this.fetchedLines.has(address >>> 5);
    this.board.hardware.activity.observe({
      batchable: ({ address }, write) =>
        !(write && holdsCode(address)) && (address & 0x40 ? "located" : true),
      access: ({ kind, address, size }) =>
        kind === "write" && holdsCode(address) && cpu.refetch({ base: address, size }),
      rerouted: () => cpu.refetch(),
    });
  }

  fixedLine = () => ({ file: "test", line: 1 });
  load = (address, size) => this.board.cpu[`read${8 * size}`](address);
  store = (address, size, value) => this.board.cpu[`write${8 * size}`](address, value);
  peekCode = (address) => this.peekAt(address >>> 0, 2, true);
  peek = (address) => this.peekAt(address >>> 0, 1, false);

  fetch(address, size) {
    for (let line = address >>> 5; line <= (address + size - 1) >>> 5; line++) this.fetchedLines.add(line);
    return this.board.cpu.fetch(address >>> 0, size);
  }

  private peekAt(address, size, fetch) {
    const route = this.board.cpu.routeAt(address, fetch);
    if (route.target !== "memory") return undefined;
    route.memory.store.read(address - route.memory.physicalBase, this.bytes, 0, size);
    return size === 1 ? this.bytes[0] : this.bytes[0] | (this.bytes[1] << 8);
  }
}

/** A core with RAM and nothing else. Unlike a checked run, this one goes on into the handlers of faults. */
export async function createTestChip(core: TestCore, image: Uint8Array, options = {}) {
  const { base, describe } = CORES[core];
  const memories = [{ name: "ram", base, size: RAM_SIZE, kind: "ram" }];
  const description = describe({ ...LIKE_QEMU, resetVectorTable: base, ...options });
  const board = createBoard({ name: "test", ...description, memories }, { fromReset: true });
  const { activity, bus, clock, models } = board.hardware;
  bus.bypassCaches();
  board.cpu.write(base, image);

  const seen = { output: [], faults: [], warnings: [], exitStatus: undefined };
  const memory = new TestPort(board);
  const cpu = await models.get("core").createProcessor({
    memory,
    print: (byte) => seen.output.push(byte),
    exit(status) {
      seen.exitStatus = status;
      cpu.yield();
    },
    fault: (fault) => seen.faults.push(fault),
    interrupted: () => undefined,
  });
  memory.serve(cpu);
  activity.observe({ diagnostic: ({ message }) => seen.warnings.push(message) });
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
