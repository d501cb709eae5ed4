import { expect, test } from "vitest";
import { samE70Xplained } from "../index.js";
import { rig } from "../testing/rig.js";
import { COMMAND, EEFC } from "./registers.js";

function setUp() {
  const set = rig(samE70Xplained);
  const eefc = set.at(0x400e_0c00, EEFC);
  const run = (name, FARG = 0, FKEY = 0x5a) => eefc.set({ FCR: { FKEY, FARG, FCMD: COMMAND[name] } });
  return { ...set, eefc, run };
}

test("an erase of pages takes their number from the argument's lowest bits, and reads as busy once", () => {
  const { eefc, run, transfers, cpu } = setUp();
  run("erasePages", 32 | 2);
  expect(transfers.map(({ master, writes }) => [master.name, writes])).toEqual([
    ["flash", [{ base: 0x40_4000, size: 8192 }]],
  ]);
  expect([eefc.get("FSR"), eefc.get("FSR"), cpu.read8(0x40_5fff)]).toEqual([0, 1, 0xff]);
});

test.each([
  ["the wrong key", 0, 0],
  ["a page past the flash", 0x8000, 0x5a],
])("%s sets FCMDE and erases nothing", (_, argument, key) => {
  const { eefc, run, transfers } = setUp();
  run("erasePages", argument, key);
  expect([eefc.get("FSR", "FCMDE"), transfers]).toEqual([1, []]);
});

test("GPNVM bits are set, cleared and read through FRR", () => {
  const { eefc, run } = setUp();
  run("setGpnvmBit", 7);
  run("clearGpnvmBit", 1);
  run("getGpnvmBits");
  expect(eefc.get("FRR")).toBe(0x80);
});

test("stores to flash count as programming once the controller has been used", () => {
  const { board, eefc } = setUp();
  const model = board.hardware.models.get("eefc");
  expect(model.isProgrammingFlash()).toBe(false);
  eefc.get("FSR");
  expect(model.isProgrammingFlash()).toBe(true);
});

test("an erase that the model lacks warns", () => {
  const { run, diagnostics } = setUp();
  run("eraseSector");
  expect(diagnostics).toMatchObject([{ kind: "unmodelled-register" }]);
});
