import { BusFault } from "@cache-device/core";
import { describe, expect, test } from "vitest";
import { samE70Xplained } from "../index.js";
import { counting, rig } from "../testing/rig.js";
import { USART } from "../usart/registers.js";
import { CHANNEL, CONTROL } from "./registers.js";

const [XDMAC, INTERRUPT, USART1] = [0x4007_8000, 58, 0x4002_8000];
const [FROM, TO, LIST, FLASH] = [0x2040_0000, 0x2040_1000, 0x2040_2000, 0x0040_0000];
/** The tests use channel 2. */
const [BIT, OWN] = [0b100, XDMAC + 0xd0];
const COPY = { SAM: 1, DAM: 1 };
const flags = (fields) => CHANNEL.CIS.encode(fields);

function setUp(options) {
  const set = rig(samE70Xplained, options);
  const [control, channel] = [set.at(XDMAC, CONTROL), set.at(OWN, CHANNEL)];
  set.cpu.write(FROM, counting(64));
  return {
    ...set,
    control,
    channel,
    start(registers) {
      channel.set({ CSA: FROM, CDA: TO, CUBC: 8, CC: COPY, ...registers });
      control.set({ GE: BIT });
    },
    /** `next` is the CNDC that fetches the descriptor after this one. */
    describe: (address, link, length, next, ...words) =>
      [link, length | (CHANNEL.CNDC.encode(next) << 24), ...words].forEach((word, index) =>
        set.cpu.write32(address + 4 * index, word),
      ),
    received: (size = 8) => set.bytesAt(TO, size),
  };
}

describe("a block", () => {
  test("has its first beat moved at once, and the rest in time", () => {
    const { start, control, channel, received, wait } = setUp();
    start();
    expect([received(), control.get("GS"), channel.get("CIS")]).toEqual([[1, 0, 0, 0, 0, 0, 0, 0], BIT, 0]);
    wait(1);
    expect([received(), control.get("GS"), channel.get("CUBC")]).toEqual([counting(8), 0, 0]);
  });

  test("ends within the write that starts it where no time passes", () => {
    const { start, control, received } = setUp({ timed: false });
    start();
    expect([received(), control.get("GS")]).toEqual([counting(8), 0]);
  });

  test("is one transfer, which says what it will read and write", () => {
    const { start, transfers, wait } = setUp();
    start({ CBC: 1, CC: { ...COPY, DWIDTH: 2 } });
    wait(1);
    expect(transfers).toMatchObject([
      {
        reads: [{ base: FROM, size: 64 }],
        writes: [{ base: TO, size: 64 }],
        circular: false,
        hasEnded: true,
      },
    ]);
  });

  test("shows its progress in CUBC and CDA", () => {
    const { start, channel, clock, received } = setUp();
    start();
    clock.advance(65);
    expect([channel.get("CUBC"), channel.get("CDA"), received()]).toEqual([
      4,
      TO + 4,
      [1, 2, 3, 4, 0, 0, 0, 0],
    ]);
  });

  test.each([
    ["a fixed source", { CUBC: 4, CC: { DAM: 1 } }, [1, 1, 1, 1, 0, 0, 0, 0]],
    ["half-words", { CUBC: 3, CC: { ...COPY, DWIDTH: 1 } }, [1, 2, 3, 4, 5, 6, 0, 0]],
    [
      "a pattern",
      { CUBC: 3, CDS_MSP: 0x0907, CC: { ...COPY, DWIDTH: 1, MEMSET: 1 } },
      [7, 9, 7, 9, 7, 9, 0, 0],
    ],
    [
      "a microblock stride",
      { CUBC: 2, CBC: 2, CSUS: 8, CC: { ...COPY, SAM: 2 } },
      [1, 2, 11, 12, 21, 22, 0, 0],
    ],
    [
      "a data stride, which the last beat of a microblock leaves out",
      { CUBC: 2, CBC: 2, CDS_MSP: { DDS_MSP: 3 }, CDUS: -4 >>> 0, CC: { ...COPY, DAM: 3 } },
      [1, 3, 5, 0, 2, 4, 6, 0],
    ],
  ])("can have %s", (_, registers, expected) => {
    const { start, received, wait, diagnostics } = setUp();
    start(registers);
    wait(1);
    expect([received(), diagnostics]).toEqual([expected, []]);
  });

  test("stops where it is when it is disabled, and sets DIS", () => {
    const { start, control, channel, clock, received, wait } = setUp();
    start();
    clock.advance(25);
    control.set({ GD: BIT });
    wait(1);
    expect([received(4), control.get("GS"), channel.get("CIS")]).toEqual([
      [1, 2, 0, 0],
      0,
      flags({ DIS: 1 }),
    ]);
  });

  test("waits while it is suspended", () => {
    const { start, control, received, wait } = setUp();
    start();
    control.set({ GRWS: BIT });
    wait(1);
    expect([received(2), control.get("GRS"), control.get("GS")]).toEqual([[1, 0], BIT, BIT]);
    control.set({ GRWR: BIT });
    wait(1);
    expect(received()).toEqual(counting(8));
  });
});

test("the interrupt needs both masks, and reading CIS clears it", () => {
  const { start, control, channel, raised, wait } = setUp();
  start();
  wait(1);
  expect(control.get("GIS")).toBe(0);
  channel.set({ CIE: flags({ BIS: 1 }) });
  expect([control.get("GIS"), raised(INTERRUPT)]).toEqual([BIT, []]);
  control.set({ GIE: BIT });
  expect(raised(INTERRUPT)).toEqual([INTERRUPT]);
  expect([channel.get("CIS"), channel.get("CIS"), raised(INTERRUPT)]).toEqual([
    flags({ BIS: 1, LIS: 1 }),
    0,
    [],
  ]);
});

describe("a list", () => {
  const BOTH = { NDE: 1, NDSUP: 1, NDDUP: 1 };

  test("has each descriptor read in the view that the one before it gives", () => {
    const { start, describe, received, channel, transfers, wait } = setUp();
    const fixedSource = CHANNEL.CC.encode({ DAM: 1 });
    describe(LIST, LIST + 64, 2, { NDE: 1, NDSUP: 1 }, FROM, TO);
    describe(LIST + 64, LIST + 128, 2, { ...BOTH, NDVIEW: 2 }, FROM + 10);
    describe(LIST + 128, LIST + 192, 2, { ...BOTH, NDVIEW: 3 }, FROM + 20, TO + 4, fixedSource);
    describe(LIST + 192, 0, 1, {}, FROM + 30, TO + 6, CHANNEL.CC.encode({ SAM: 2, DAM: 1 }), 1, 0, 9, 0);
    start({ CSA: 0, CDA: 0, CNDA: LIST | 1, CNDC: { ...BOTH, NDVIEW: 1 } });
    wait(1);
    expect([received(), channel.get("CIS", "LIS")]).toEqual([[1, 2, 11, 12, 21, 21, 31, 41], 1]);
    expect(transfers.map(({ writes }) => writes[0].base - TO)).toEqual([0, 2, 4, 6]);
  });

  test("sets BIS after each block, and LIS after the last", () => {
    const { start, describe, channel, clock } = setUp();
    describe(LIST, LIST + 64, 4, { NDE: 1, NDDUP: 1 }, TO);
    describe(LIST + 64, 0, 4, {}, TO + 4);
    start({ CNDA: LIST, CNDC: { NDE: 1, NDDUP: 1 } });
    const flagsAfterBlock = () => (clock.advance(80), channel.get("CIS"));
    expect([flagsAfterBlock(), flagsAfterBlock()]).toEqual([flags({ BIS: 1 }), flags({ BIS: 1, LIS: 1 })]);
  });

  test("is fetched from memory, not from the CPU's cache", () => {
    const { board, start, describe, received, wait } = setUp();
    board.cache("dcache").enable();
    describe(LIST, 0, 4, {}, FROM, TO);
    start({ CNDA: LIST, CNDC: { ...BOTH, NDVIEW: 1 } });
    wait(1);
    expect(received(4)).toEqual([0, 0, 0, 0]);
  });

  test.each([true, false])("that is a ring is circular, and rests between laps (timed: %s)", (timed) => {
    const { start, describe, transfers, control, wait } = setUp({ timed });
    describe(LIST, LIST, 4, { ...BOTH, NDVIEW: 1 }, FROM, TO);
    start({ CNDA: LIST, CNDC: { ...BOTH, NDVIEW: 1 } });
    wait(250);
    expect(transfers.filter(({ hasRun }) => hasRun).map(({ circular }) => circular)).toEqual(
      Array(timed ? 3 : 1).fill(true),
    );
    expect(control.get("GS")).toBe(BIT);
  });
});

describe("a peripheral's channel", () => {
  const SEND = { CDA: USART1 + 0x1c, CC: { TYPE: 1, DSYNC: 1, SAM: 1, DIF: 1, PERID: 9 } };
  const RECEIVE = { CSA: USART1 + 0x18, CC: { TYPE: 1, DAM: 1, SIF: 1, PERID: 10 } };

  test("sends a byte for each request, at the baud rate", () => {
    const { start, at, portOf, wait, control } = setUp();
    const sent = [];
    portOf("usart1").onTransmit((byte) => sent.push(byte));
    start(SEND);
    expect(sent).toEqual([]);
    at(USART1, USART).set({ CR: { TXEN: 1 } });
    expect(sent).toEqual([1, 2]);
    wait(1000);
    expect([sent, control.get("GS")]).toEqual([counting(8), 0]);
  });

  test("makes its USART get counting bytes, which it does not otherwise", () => {
    const { start, at, wait, received } = setUp();
    const usart = at(USART1, USART);
    usart.set({ CR: { RXEN: 1 } });
    wait(1000);
    expect(usart.get("CSR", "RXRDY")).toBe(0);
    start(RECEIVE);
    wait(1000);
    expect([received(), usart.get("CSR", "RXRDY")]).toEqual([counting(8), 0]);
  });

  test.each(["before", "after"])(
    "receives at once where no time passes, with the USART on %s it",
    (order) => {
      const { start, at, received, control } = setUp({ timed: false });
      const steps = [() => at(USART1, USART).set({ CR: { RXEN: 1 } }), () => start(RECEIVE)];
      for (const step of order === "before" ? steps : steps.toReversed()) step();
      expect([received(), control.get("GS")]).toEqual([counting(8), 0]);
    },
  );

  test("may stay idle only once its request has been seen to work", () => {
    const { start, at, wait, transfers } = setUp();
    at(USART1, USART).set({ CR: { RXEN: 1 } });
    start(RECEIVE);
    wait(1000);
    start(RECEIVE);
    expect(transfers.map(({ mayStayIdle }) => mayStayIdle)).toEqual([false, true]);
  });

  test("has not run until a request comes, even if it has fetched a descriptor", () => {
    const { start, describe, transfers, wait } = setUp();
    describe(LIST, 0, 4, {}, TO);
    start({ ...RECEIVE, CNDA: LIST, CNDC: { NDE: 1, NDDUP: 1 } });
    wait(1000);
    expect(transfers).toMatchObject([{ hasRun: false, hasEnded: false }]);
  });

  test("moves one chunk for each software request", () => {
    const { start, control, received } = setUp();
    start({ CC: { ...COPY, TYPE: 1, SWREQ: 1, CSIZE: 1 } });
    control.set({ GSWR: BIT });
    expect(received(4)).toEqual([1, 2, 0, 0]);
  });
});

describe("an address out of reach", () => {
  test.each([
    ["RBEIS", { CSA: 0x0080_0000 }],
    ["WBEIS", { CDA: 0xdead_0000 }],
    ["RBEIS", { CNDA: 0xdead_0000, CNDC: { NDE: 1 } }],
  ])("sets %s, stops the channel and is a finding", (flag, registers) => {
    const { start, control, channel, diagnostics } = setUp();
    start(registers);
    expect([channel.get("CIS"), control.get("GS")]).toEqual([flags({ [flag]: 1 }), 0]);
    expect(diagnostics).toMatchObject([{ kind: "bus-fault", severity: "error" }]);
  });

  test("is thrown where no firmware runs", () => {
    expect(() => setUp({ timed: false }).start({ CDA: 0xdead_0000 })).toThrow(BusFault);
  });

  test.each([
    [0, [{ kind: "dma-error", fix: expect.stringContaining("CC.SIF") }]],
    [1, []],
  ])("is flash for interface 0 alone (SIF = %i)", (SIF, expected) => {
    const { start, diagnostics } = setUp();
    start({ CSA: FLASH, CC: { ...COPY, SIF } });
    expect(diagnostics).toMatchObject(expected);
  });
});
