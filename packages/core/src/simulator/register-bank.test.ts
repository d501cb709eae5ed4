import { describe, expect, test } from "vitest";
import { partialRegister, Register, RegisterBank } from "../model.js";

const CTRL = new Register({
  name: "CTRL",
  offset: 4,
  reset: 0x0001_0302,
  fields: {
    MODE: { lsb: 0, width: 4 },
    PARITY: { lsb: 4, unmodelled: true },
    READY: { lsb: 8, access: "read-only" },
    DONE: { lsb: 9, access: "write-1-to-clear" },
    KEY: { lsb: 24, width: 4, access: "write-only" },
    GO: { lsb: 31, access: "trigger" },
  },
});
const { MODE, READY, KEY, GO } = CTRL.fields;
const [LOW, HIGH] = [0, 2].map(
  (offset) =>
    new Register({ name: `HALF${offset}`, offset, size: 16, fields: { VALUE: { lsb: 0, width: 16 } } }),
);

function start(registers = [CTRL, LOW, HIGH]) {
  const warnings = [];
  const owner = { device: { name: "unit" }, warn: ({ message }) => warnings.push(message) };
  return { bank: new RegisterBank(owner, registers), warnings };
}

describe("a register's layout", () => {
  test("encodes and decodes fields, up to the top bit", () => {
    const value = CTRL.encode({ MODE: 0x1f, GO: true }, 0x100);
    expect([value, MODE.get(value), GO.get(value), GO.set(value, false)]).toEqual([
      0x8000_010f, 15, 1, 0x10f,
    ]);
  });

  test.each([
    [{ fields: { A: { lsb: 0, width: 2 }, B: { lsb: 1 } } }, "field R.B overlaps A"],
    [{ fields: { A: { lsb: 31, width: 2 } } }, "field R.A does not fit in 32 bits"],
    [{ size: 8, fields: { A: { lsb: 8 } } }, "field R.A does not fit in 8 bits"],
    [{ offset: 2 }, "register R is not aligned to its size"],
  ])("refuses %j", (definition, message) => {
    expect(() => new Register({ name: "R", offset: 0, fields: {}, ...definition })).toThrow(message);
  });
});

describe("a bank", () => {
  test("refuses registers that overlap, and one that is not its own", () => {
    expect(() => start([HIGH, new Register({ name: "WORD", offset: 0, fields: {} })])).toThrow(
      "unit.WORD overlaps HALF2",
    );
    expect(() => start([LOW]).bank.get(CTRL)).toThrow("unit.CTRL is not in its bank");
  });

  test.each([
    ["starts at the reset value", 0x0000_0002, 0x0001_0302],
    ["stores read-write bits and keeps read-only ones", 0x0000_0005, 0x0001_0305],
    ["clears a flag for a 1", 0x0000_0202, 0x0001_0102],
    ["reads write-only bits as 0", 0x0f00_0002, 0x0001_0302],
  ])("%s", (_, written, read) => {
    const { bank, warnings } = start();
    bank.write(4, 4, written);
    expect([bank.read(4, 4), warnings]).toEqual([read, []]);
  });

  test("shows a trigger as busy to one read", () => {
    const { bank } = start();
    bank.write(4, 4, 0x8000_0000);
    expect([bank.get(GO), GO.get(bank.read(4, 4)), GO.get(bank.read(4, 4))]).toEqual([0, 1, 0]);
  });

  test("keeps a trigger busy for a read of its own byte", () => {
    const { bank } = start();
    bank.write(7, 1, 0x80);
    expect([bank.read(4, 1), bank.read(7, 1), bank.read(7, 1)]).toEqual([2, 0x80, 0]);
  });

  test("shows any field differently to one read", () => {
    const { bank } = start();
    bank.showOnce(READY, false);
    expect([READY.get(bank.read(4, 4)), READY.get(bank.read(4, 4))]).toEqual([0, 1]);
  });

  test("gives an effect the written and the previous value, and no command of an earlier write", () => {
    const { bank } = start();
    const seen = [];
    bank.onWrite(CTRL, (value, previous) => seen.push([KEY.get(value), GO.get(value), MODE.get(previous)]));
    bank.write(4, 4, 0x8500_0001);
    bank.write(4, 1, 3);
    expect(seen).toEqual([
      [5, 1, 2],
      [0, 0, 1],
    ]);
  });

  test("serves part of a register, and several narrow ones at once", () => {
    const { bank } = start();
    bank.write(0, 4, 0xf433_2211);
    bank.write(1, 1, 0xaa);
    expect([bank.get(LOW), bank.get(HIGH), bank.read(0, 4), bank.read(3, 1)]).toEqual([
      0xaa11, 0xf433, 0xf433_aa11, 0xf4,
    ]);
  });

  test("lets the model compute a read, guard a write and set a read-only field", () => {
    const { bank } = start();
    bank.onRead(LOW, (stored) => stored + 1).guard(HIGH, () => false);
    bank.write(0, 4, 0x0007_0007);
    bank.set(READY, false);
    expect([bank.read(0, 4), bank.get(READY)]).toEqual([8, 0]);
  });

  test("warns when an unmodelled bit changes, a reserved one is set, or no register is there", () => {
    const { bank, warnings } = start();
    bank.write(4, 4, 0x0001_0010);
    bank.write(4, 4, 0x0001_0010);
    bank.write(4, 4, 0x0002_0010);
    bank.write(8, 4, 1);
    expect(warnings).toEqual([
      "the model of unit.CTRL ignores PARITY",
      "the model of unit.CTRL ignores reserved bits 0x00020000",
      "unit has no modelled register at offset 0x008",
    ]);
  });
});

test.each([16, 32])("a partial register of %i bits reads its other bits back, with no warning", (size) => {
  const fields = { READY: { lsb: 8, access: "read-only" } };
  const owner = { device: { name: "unit" }, warn: () => expect.unreachable() };
  const bank = new RegisterBank(owner, [partialRegister({ name: "STATUS", offset: 0, size, fields })]);
  bank.write(0, size / 8, 2 ** size - 1);
  expect(bank.read(0, size / 8)).toBe(2 ** size - 1 - 0x100);
});
