import { createBoard, findBoard } from "@cache-device/core";
import { expect, test } from "vitest";
import st, { nucleoF746zg, nucleoF767zi, nucleoH743zi } from "../index.js";

const [TCMS, D1, D2, D3] = [
  ["itcm", "dtcm"],
  ["flash", "axi_sram"],
  ["sram1", "sram2", "sram3"],
  ["sram4", "backup_sram"],
];
const F7 = ["flash", "dtcm", "sram1", "sram2", "backup_sram"];

test.each([
  ["dma", nucleoH743zi, [D1, D2, D3]],
  ["bdma", nucleoH743zi, [D3]],
  ["mdma", nucleoH743zi, [TCMS, D1, D2, D3]],
  ["eth", nucleoH743zi, [D1, D2, D3]],
  ["sdmmc1", nucleoH743zi, [D1]],
  ["sdmmc2", nucleoH743zi, [D1, D2, D3]],
  ["dma", nucleoF746zg, [F7]],
  ["dma", nucleoF767zi, [F7]],
])("%s reaches its own memories, and past every cache (%#)", (name, description, memories) => {
  const master = createBoard(description).hardware.masters.get(name);
  const reached = description.memories.filter(({ base }) => master.routeAt(base).hops?.length === 0);
  expect(reached.map((memory) => memory.name)).toEqual(memories.flat());
});

test.each([
  [nucleoF746zg, 0x2001_0000],
  [nucleoF767zi, 0x2002_0000],
])(
  "on $name, the cache starts where DTCM ends, and leaves out flash on the ITCM bus",
  (description, sram1) => {
    const { cpu } = createBoard(description);
    const cachesAt = (address) => cpu.routeAt(address).hops.length;
    expect([sram1 - 1, sram1, 0x0020_0000, 0x0800_0000, 0x4002_4000].map(cachesAt)).toEqual([0, 1, 0, 1, 0]);
  },
);

test("the STM32H743's data cache can hold a byte of SRAM1 under both of its addresses", () => {
  const board = createBoard(nucleoH743zi);
  board.cpu.write8(0x1000_0000, 7);
  expect(board.cpu.read8(0x3000_0000)).toBe(0);
  board.cache("dcache").flushAndInvalidateAll();
  expect(board.cpu.read8(0x3000_0000)).toBe(7);
});

test.each([
  ["NUCLEO-H743ZI", "nucleo_h743zi"],
  ["Nucleo-H743ZI2", "nucleo_h743zi"],
  ["stm32h743", "nucleo_h743zi"],
  ["STM32H743xx", "nucleo_h743zi"],
  ["STM32F746ZG", "nucleo_f746zg"],
  ["nucleo_f767zi/stm32f767xx", "nucleo_f767zi"],
  ["B-U585I-IOT02A", "b_u585i_iot02a"],
  ["stm32u585", "b_u585i_iot02a"],
])("%s finds %s", (alias, name) => {
  expect(findBoard(alias, [st]).name).toBe(name);
});
