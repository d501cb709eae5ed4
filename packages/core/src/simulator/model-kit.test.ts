import { describe, expect, test } from "vitest";
import { BusFault, createBoard } from "../index.js";
import { RegisterTable } from "../model.js";
import { RAM, twoLevels } from "../testing/boards.js";

const REGISTERS = 0x5000_0000;

/** A board whose CPU's path starts at a device with the given model. */
function boardWith(model) {
  const { devices, masters, ...rest } = twoLevels();
  const kit = {};
  const provider = { compatible: "test", model: (context) => model((kit.context = context)) };
  kit.board = createBoard({
    ...rest,
    plugins: [{ name: "test", providers: [provider] }],
    devices: [...devices, { name: "block", compatible: "test" }],
    masters: masters.map((master) =>
      master.kind === "cpu" ? { ...master, path: ["block", ...master.path] } : master,
    ),
  });
  return kit;
}

describe("a model", () => {
  test("can drop a write without a fault", () => {
    const { board } = boardWith(() => ({
      route: (probe) => probe.inside({ base: RAM, size: 4 }) && probe.ignoreWrites(),
    }));
    board.dma.write32(RAM, 1);
    board.cpu.write(RAM, [2, 0, 0, 0, 3, 0, 0, 0]);
    expect([board.cpu.read32(RAM), board.cpu.read32(RAM + 4)]).toEqual([1, 3]);
  });

  test("can take the writes to a memory itself", () => {
    const writes = [];
    const buffer = { read: () => 0, write: (...write) => writes.push(write) };
    const { board } = boardWith(() => ({ route: (probe) => probe.divertWrites(buffer, RAM) }));
    board.cpu.write16(RAM + 6, 5);
    expect([writes, board.cpu.read16(RAM + 6)]).toEqual([[[6, 2, 5]], 0]);
  });
});

test("a register table has bits that follow, set and clear themselves", () => {
  const rows = [
    {
      name: "CR",
      address: REGISTERS,
      reset: 0x80,
      alwaysSet: 0x100,
      alwaysClear: 0x200,
      follows: [{ lsb: 3, from: 0, width: 3 }],
      aliases: { set: 4, clear: 8 },
    },
    { name: "SR", address: REGISTERS + 16, follows: [{ lsb: 31, from: 1, address: REGISTERS }] },
  ];
  const { cpu } = boardWith((context) => new RegisterTable(context, rows)).board;
  expect([cpu.read32(REGISTERS), cpu.read32(REGISTERS + 16)]).toEqual([0x180, 0]);
  cpu.write32(REGISTERS + 4, 0x203);
  expect([cpu.read32(REGISTERS), cpu.read32(REGISTERS + 16)]).toEqual([0x19b, 0x8000_0000]);
  cpu.write32(REGISTERS + 8, 0x81);
  cpu.write8(REGISTERS + 2, 0xaa);
  expect([cpu.read32(REGISTERS), cpu.read8(REGISTERS + 1)]).toEqual([0xaa0112, 1]);
});

test("with the caches bypassed, each read gives the latest write, and routes still list the caches", () => {
  const board = createBoard(twoLevels());
  board.hardware.bus.bypassCaches();
  board.cpu.write32(RAM, 1);
  expect([board.dma.read32(RAM), board.cpu.routeAt(RAM).hops.length]).toEqual([1, 2]);
});

describe("a transfer", () => {
  function begin() {
    const { board, context } = boardWith(() => ({}));
    const { activity } = board.hardware;
    const heard = [];
    let line = 1;
    activity.locate = () => ({ file: "main.c", line: line++ });
    activity.observe({
      transferBegan: ({ name }) => heard.push(`began ${name}`),
      access: () => heard.push(`${activity.transfer?.name} at ${activity.locate().line}`),
      diagnostic: ({ kind, location }) => heard.push(`${kind} at ${location.line}`),
      transferEnded: ({ hasRun }) => heard.push(`ended ${hasRun}`),
    });
    return { board, heard, transfer: context.beginTransfer({ name: "channel 0", master: board.dma }) };
  }

  test("acts at the line that started it, and ends once", () => {
    const { board, heard, transfer } = begin();
    expect(transfer.run(() => board.dma.read32(RAM))).toBe(true);
    board.dma.read32(RAM);
    transfer.end();
    transfer.end();
    expect(heard).toEqual(["began channel 0", "channel 0 at 1", "undefined at 2", "ended true"]);
  });

  test("throws a bus fault to its starter, but reports it while firmware runs", () => {
    const { board, heard, transfer } = begin();
    let flags = 0;
    const fail = () =>
      transfer.run(
        () => board.dma.read32(REGISTERS),
        () => flags++,
      );
    expect(fail).toThrow(BusFault);
    board.hardware.clock.drive({ elapsed: () => 0, reschedule: () => undefined });
    expect([fail(), flags, heard.at(-1)]).toEqual([false, 2, "bus-fault at 1"]);
  });
});
