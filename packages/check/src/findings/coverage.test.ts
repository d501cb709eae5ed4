import { createBoard } from "@cache-device/core";
import { mimxrt1060Evk } from "@cache-device/nxp";
import { describe, expect, test } from "vitest";
import { attachChecker, coverageOf } from "../index.js";
import { brief, check } from "../testing/scenarios.js";

const TX = "buffer tx in ocram size 64 align 32";
const RX = "buffer rx in ocram size 64 align 32";
const USB = "0x402e0158";

/** Sets eDMA channel 0 up to copy 64 bytes, one for each request. */
const edmaCopy = (from, to) => [
  `reg write 0x400e9000 ${from}`,
  "reg write 0x400e9004 1",
  "reg write 0x400e9008 1",
  `reg write 0x400e9010 ${to}`,
  "reg write 0x400e9014 0x400001",
  "reg write 0x400e901c 0x400008",
];
const [REQUEST_ALWAYS, ENABLE, DISABLE] = [
  "reg write 0x400ec000 0xa0000000",
  "reg write8 0x400e801b 0",
  "reg write8 0x400e801a 0",
];

describe("coverage", () => {
  test("counts each transfer, and says which crossed a cache", () => {
    const steps = [
      TX,
      "buffer fast in dtcm size 8",
      "repeat 3",
      "dma read tx",
      "end",
      "dma read fast",
      "dma read 0x20000100:4",
    ];
    expect(check(steps).coverage).toEqual({
      transfers: 5,
      cachedTransfers: 3,
      buffers: [
        { name: "tx", cached: true },
        { name: "fast", cached: false },
        { name: "0x20000100", cached: false },
      ],
    });
  });

  test("counts the received bytes that no master has read since", () => {
    const steps = [
      RX,
      "cpu read rx",
      "dma write rx:48",
      "complete rx from-device",
      "cpu read rx+8:16",
      "dma read rx+40:24",
    ];
    expect(check(steps).coverage.buffers).toEqual([{ name: "rx", cached: true, unreadBytes: 24 }]);
  });

  test("has a transfer cross a cache if only its end does", () => {
    const uncachedPage = [
      "reg write 0xe000ed98 8",
      "reg write 0xe000ed9c 0x20200000",
      "reg write 0xe000eda0 0x03080017",
    ];
    expect(
      check([...uncachedPage, "dma read 0x20200fc0:64", "dma read 0x20200fc0:65"]).coverage,
    ).toMatchObject({
      transfers: 2,
      cachedTransfers: 1,
    });
  });

  test("counts a cache that the device goes through, and the programming of flash", () => {
    const steps = [
      "board mimxrt595_evk",
      "dma write 0x28000000:32",
      "flash write 0x08100000:16",
      "dma read 0x20100000:4",
    ];
    expect(check(steps).coverage).toMatchObject({ transfers: 3, cachedTransfers: 2 });
  });

  test("counts an engine's transfer once, however many items it has", () => {
    const steps = [
      TX,
      "buffer fast at 0x20000000 size 64",
      ...edmaCopy("0x20280000", "0x20000000"),
      REQUEST_ALWAYS,
      ENABLE,
    ];
    expect(check(steps).coverage).toEqual({
      transfers: 1,
      cachedTransfers: 1,
      buffers: [
        { name: "tx", cached: true },
        { name: "fast", cached: false, unreadBytes: 64 },
      ],
    });
  });

  test("knows written code from code that was there", () => {
    expect(check([TX, "cpu fetch tx", "cpu write tx"]).coverage.writtenCode).toBeUndefined();
    expect(check([TX, "cpu write tx+63:1", "cpu fetch tx"]).coverage.writtenCode).toBe(true);
  });

  test("sees a library program's small reads, which never gets nothing-checked", () => {
    const board = createBoard(mimxrt1060Evk);
    const checker = attachChecker(board);
    const { address } = board.allocate("dtcm", 64, { name: "rx" });
    board.cpu.read32(address + 32);
    expect([checker.findings(), coverageOf(board)]).toEqual([[], { transfers: 0, cachedTransfers: 0 }]);
    board.dma.write(address, new Uint8Array(64));
    for (const offset of [0, 4, 60]) board.cpu.read32(address + offset);
    expect(coverageOf(board).buffers).toEqual([{ name: "rx", cached: false, unreadBytes: 52 }]);
  });
});

describe("unchecked-transfer", () => {
  const unchecked = (steps) => check(steps).findings.filter(({ kind }) => kind === "unchecked-transfer");

  test("is at the line that enables a channel which is never requested", () => {
    expect(unchecked([TX, ...edmaCopy("0x20280000", "0x4018401c"), ENABLE])).toMatchObject([
      { line: 8, message: expect.stringMatching(/^channel 0 of edma is set up for tx but never runs/) },
    ]);
  });

  test("is not for a channel that is set up again and then runs, or that is left armed after it has run", () => {
    const copy = edmaCopy("0x20000000", "0x20000100");
    expect(unchecked([...copy, ENABLE, DISABLE])).toHaveLength(1);
    expect(unchecked([...copy, ENABLE, DISABLE, REQUEST_ALWAYS, ENABLE])).toEqual([]);
    expect(unchecked([...copy, REQUEST_ALWAYS, ENABLE, "reg write 0x400ec000 0", ...copy, ENABLE])).toEqual(
      [],
    );
  });

  test.each([
    ["the start of a buffer", [`reg write ${USB} 0x20200a40`]],
    ["that, among other values", [`reg write ${USB} 7`, `reg read ${USB}`, `reg write ${USB} 0x20200a40`]],
    ["a word inside a buffer", [`reg write ${USB} 0x20200a50`, `reg write ${USB} 0`]],
    ["a buffer at a round address", [`reg write ${USB} 0x20200000`]],
    ["a block above memory in use", ["cpu write 0x20210a38:8", `reg write ${USB} 0x20210a40`]],
  ])("comes when a register with no model is given %s", (_, steps) => {
    expect(unchecked([...VARIABLES, ...steps])).toHaveLength(1);
  });

  const VARIABLES = [
    "buffer low at 0x400 size 64",
    "buffer first at 0x20000000 size 512",
    "buffer round at 0x20200000 size 32",
    "buffer list at 0x20200a40 size 64",
  ];

  test.each([
    ["a small number", [`reg write ${USB} 0x400`]],
    ["two pins' bits, after other bits", [`reg write ${USB} 0x2020`, `reg write ${USB} 0x20200000`]],
    ["flags that an update has left", [`reg read ${USB}`, `reg write ${USB} 0x200000f0`]],
    ["a few flags", [`reg write ${USB} 0x20000100`]],
    ["an odd number", [`reg write ${USB} 0x20200a53`]],
    [
      "data, of which one word looks like an address",
      [`reg write ${USB} 0x20200a50`, `reg write ${USB} 0x74786574`],
    ],
    ["memory that nothing uses", [`reg write ${USB} 0x20210a40`]],
    ["a modelled register", ["reg write 0x400e9000 0x20200a40"]],
  ])("does not come for %s", (_, steps) => {
    expect(unchecked([...VARIABLES, ...steps])).toEqual([]);
  });
});

test("a copy of single bytes gives one finding for them all", () => {
  const report = check([
    TX,
    "cpu write tx",
    ...edmaCopy("0x20280000", "0x20000000"),
    "reg write16 0x400e9016 0x8040",
    "reg write16 0x400e901e 0x8040",
    "reg write8 0x400e801d 0",
  ]);
  expect(brief(report)).toEqual(["11 stale-read not-flushed"]);
  expect(report.findings).toMatchObject([
    { size: 64, count: 1, message: expect.stringContaining("64 stale bytes of tx:") },
  ]);
});
