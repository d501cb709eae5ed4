import { expect, test } from "vitest";
import { same54Xpro } from "../index.js";
import { counting, rig } from "../testing/rig.js";
import { COMMAND, NVMCTRL } from "./registers.js";

const [BLOCK, USER_PAGE, INTERRUPT] = [0x8_0000, 0x80_4000, 29];

function setUp(options) {
  const set = rig(same54Xpro, options);
  const nvmctrl = set.at(0x4100_4000, NVMCTRL);
  const run = (name, registers) => nvmctrl.set({ ...registers, CTRLB: { CMDEX: 0xa5, CMD: COMMAND[name] } });
  return { ...set, nvmctrl, run };
}

test("a store only fills the page buffer and sets ADDR, until a command writes it", () => {
  const { cpu, nvmctrl, run, transfers } = setUp();
  cpu.write32(BLOCK + 0x204, 7);
  expect([cpu.read32(BLOCK + 0x204), nvmctrl.get("ADDR"), nvmctrl.get("STATUS", "LOAD")]).toEqual([
    0,
    BLOCK + 0x204,
    1,
  ]);
  run("writePage");
  expect([cpu.read32(BLOCK + 0x204), nvmctrl.get("STATUS", "LOAD")]).toEqual([7, 0]);
  expect(transfers.map(({ master, writes }) => [master.name, writes])).toEqual([
    ["flash", [{ base: BLOCK + 0x204, size: 4 }]],
  ]);
});

test("an erase fills the 8 KiB around ADDR with ones, behind the CMCC", () => {
  const { board, cpu, run } = setUp();
  board.cache("cmcc").enable();
  cpu.read32(BLOCK);
  run("eraseBlock", { ADDR: BLOCK + 0x1234 });
  expect([-1, 0, 0x1fff, 0x2000].map((offset) => board.dma.read8(BLOCK + offset))).toEqual([
    0, 0xff, 0xff, 0,
  ]);
  expect(cpu.read32(BLOCK)).toBe(0);
});

test("a quad-word command writes only the 16 bytes around ADDR", () => {
  const { cpu, run, bytesAt } = setUp();
  cpu.write(BLOCK, counting(48));
  run("writeQuadWord", { ADDR: BLOCK + 20 });
  expect(bytesAt(BLOCK, 48).filter(Boolean)).toEqual(counting(32).slice(16));
});

test("clearing the page buffer drops what was stored", () => {
  const { cpu, run } = setUp();
  cpu.write32(BLOCK, 7);
  for (const command of ["clearPageBuffer", "writePage"]) run(command);
  expect(cpu.read32(BLOCK)).toBe(0);
});

test.each([
  [1, 8],
  [2, 16],
  [3, 512],
])("in write mode %i, the store that ends %i bytes writes them", (WMODE, size) => {
  const { cpu, nvmctrl } = setUp();
  nvmctrl.set({ CTRLA: { WMODE } });
  cpu.write(BLOCK, Array(size - 4).fill(1));
  expect(cpu.read8(BLOCK)).toBe(0);
  cpu.write32(BLOCK + size - 4, 1);
  expect(cpu.read8(BLOCK)).toBe(1);
});

test("a command reads as busy once, and DONE interrupts until it is cleared", () => {
  const { nvmctrl, run, raised } = setUp();
  run("erasePage", { ADDR: USER_PAGE, INTENSET: 1 });
  expect([nvmctrl.get("STATUS", "READY"), nvmctrl.get("STATUS", "READY"), raised(INTERRUPT)]).toEqual([
    0,
    1,
    [INTERRUPT],
  ]);
  nvmctrl.set({ INTFLAG: { DONE: 1 } });
  expect([raised(INTERRUPT), nvmctrl.get("INTFLAG")]).toEqual([[], 0]);
});

test.each([
  ["no key", "PROGE", BLOCK, { CMD: COMMAND.eraseBlock }],
  ["a page erase in the main array", "PROGE", BLOCK, { CMDEX: 0xa5, CMD: COMMAND.erasePage }],
  ["an address past the flash", "ADDRE", 0x20_0000, { CMDEX: 0xa5, CMD: COMMAND.eraseBlock }],
])("%s sets %s and changes nothing", (_, flag, ADDR, CTRLB) => {
  const { nvmctrl, transfers } = setUp();
  nvmctrl.set({ ADDR, CTRLB });
  expect([nvmctrl.get("INTFLAG", flag), transfers]).toEqual([1, []]);
});

test("with no firmware running, stores go straight to flash until the controller is used", () => {
  const { cpu, nvmctrl } = setUp({ timed: false });
  cpu.write32(BLOCK, 1);
  expect(nvmctrl.get("PARAM", "NVMP")).toBe(2048);
  cpu.write32(BLOCK, 2);
  expect(cpu.read32(BLOCK)).toBe(1);
});
