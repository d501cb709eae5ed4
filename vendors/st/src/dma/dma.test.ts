import { BusFault } from "@cache-device/core";
import { describe, expect, test } from "vitest";
import { nucleoF746zg } from "../index.js";
import { AXI_SRAM, DTCM, MILLISECOND, ramp, Rig, SRAM4 } from "../testing/rig.js";
import { DIRECTION } from "./registers.js";

/** No peripheral has this request. Memory stands in for a data register. */
const REQUEST = 100;
const SOURCE = SRAM4;
const COPY = { DIR: DIRECTION.copy, PINC: 1 };
const STREAM_0_INTERRUPT = 11;

function receiving(count, CR = {}, others = {}) {
  const rig = new Rig();
  rig.poke(SOURCE, ramp(64));
  return [rig, rig.startStream(0, REQUEST, { PAR: SOURCE, NDTR: count, CR: { PINC: 1, ...CR }, ...others })];
}

describe("a copy", () => {
  test("moves its first item at once and the rest in time, from PAR to M0AR", () => {
    const [rig, stream] = receiving(16, { ...COPY, PSIZE: 2, MSIZE: 2 }, { FCR: { FTH: 0 } });
    expect(rig.peek(AXI_SRAM, 8)).toEqual([1, 2, 3, 4, 0, 0, 0, 0]);
    expect(stream.read("CR", "EN")).toBe(1);
    rig.wait(MILLISECOND);
    expect(rig.peek(AXI_SRAM, 65)).toEqual([...ramp(64), 0]);
    expect([stream.read("CR", "EN"), stream.read("NDTR"), stream.flags()]).toEqual([0, 0, ["HTIF", "TCIF"]]);
  });

  test("ends within the write that starts it where no time passes", () => {
    const rig = new Rig(undefined, { timed: false });
    rig.poke(SOURCE, ramp(9));
    expect(rig.startStream(15, 0, { PAR: SOURCE, NDTR: 9, CR: COPY }).flags()).toContain("TCIF");
    expect(rig.peek(AXI_SRAM, 9)).toEqual(ramp(9));
  });

  test("is never circular", () => {
    const [rig, stream] = receiving(4, { ...COPY, CIRC: 1 });
    rig.wait(MILLISECOND);
    expect(stream.read("CR", "EN")).toBe(0);
  });

  test("is refused by the STM32F7's DMA1, but not by its DMA2", () => {
    const rig = new Rig(nucleoF746zg, { timed: false });
    const flagsOf = (number) =>
      rig.startStream(number, 0, { PAR: DTCM, M0AR: DTCM + 64, NDTR: 4, CR: COPY }).flags();
    expect([flagsOf(0), flagsOf(8)]).toEqual([["TEIF"], ["HTIF", "TCIF"]]);
    expect(rig.diagnostics).toMatchObject([{ kind: "dma-error", fix: "Use a stream of dma2." }]);
  });
});

describe("a stream", () => {
  test("moves one item for each request, and flags the half and the end", () => {
    const [rig, stream] = receiving(4);
    const after = (requests) => (rig.request(REQUEST, requests), [stream.read("NDTR"), stream.flags()]);
    expect([after(1), after(1), after(5)]).toEqual([
      [3, []],
      [2, ["HTIF"]],
      [0, ["HTIF", "TCIF"]],
    ]);
    expect(rig.peek(AXI_SRAM, 5)).toEqual([1, 2, 3, 4, 0]);
  });

  test("ignores a request that DMAMUX has not selected", () => {
    const [rig, stream] = receiving(4);
    rig.request(REQUEST + 1);
    expect(stream.read("NDTR")).toBe(4);
    expect(rig.transfers).toMatchObject([{ name: "stream 0 of dma1", hasRun: false }]);
  });

  test.each([
    [0, 11],
    [3, 14],
    [7, 47],
    [8, 56],
    [13, 68],
    [15, 70],
  ])("%i raises interrupt %i while an enabled flag is set", (number, interrupt) => {
    const rig = new Rig();
    const stream = rig.startStream(number, REQUEST, { PAR: SOURCE, NDTR: 2, CR: { TCIE: 1 } });
    rig.request(REQUEST);
    expect([stream.flags(), rig.isRaised(interrupt)]).toEqual([["HTIF"], false]);
    rig.request(REQUEST);
    expect(rig.isRaised(interrupt)).toBe(true);
    stream.clearFlags();
    expect([stream.flags(), rig.isRaised(interrupt)]).toEqual([[], false]);
  });

  test("takes only interrupt enables while it runs", () => {
    const [, stream] = receiving(4);
    stream.write({ NDTR: 9, PAR: 0, M0AR: 0 });
    stream.change("CR", { CIRC: 1, HTIE: 1 });
    expect(["NDTR", "PAR", "M0AR"].map((name) => stream.read(name))).toEqual([4, SOURCE, AXI_SRAM]);
    expect([stream.read("CR", "CIRC"), stream.read("CR", "HTIE")]).toEqual([0, 1]);
  });

  test("reloads its last count when it is enabled again", () => {
    const [rig, stream] = receiving(4);
    rig.request(REQUEST, 4);
    stream.change("CR", { EN: 1 });
    expect(stream.read("NDTR")).toBe(4);
  });

  test("in direct mode uses the peripheral's size for memory too", () => {
    const [rig, stream] = receiving(2, { PSIZE: 1, MSIZE: 2 });
    rig.request(REQUEST);
    expect([stream.read("CR", "MSIZE"), rig.peek(AXI_SRAM, 3)]).toEqual([1, [1, 2, 0]]);
  });

  test("reads memory when it is enabled, before any request", () => {
    const rig = new Rig();
    rig.poke(AXI_SRAM, [1, 2]);
    rig.startStream(0, REQUEST, { PAR: SRAM4, NDTR: 2, CR: { DIR: DIRECTION.toPeripheral, PINC: 1 } });
    rig.poke(AXI_SRAM, [8, 9]);
    rig.request(REQUEST, 2);
    expect(rig.peek(SRAM4, 2)).toEqual([1, 9]);
  });
});

describe("the FIFO", () => {
  const HALF_FULL = { FCR: { DMDIS: 1, FTH: 1 } };

  test("holds received bytes back until its threshold, while NDTR falls", () => {
    const [rig, stream] = receiving(20, {}, HALF_FULL);
    rig.request(REQUEST, 7);
    expect([stream.read("NDTR"), rig.peek(AXI_SRAM, 1)]).toEqual([13, [0]]);
    rig.request(REQUEST);
    expect(rig.peek(AXI_SRAM, 9)).toEqual([...ramp(8), 0]);
  });

  test("is emptied into memory by a disable, which sets TCIF and keeps the remainder", () => {
    const [rig, stream] = receiving(20, {}, HALF_FULL);
    rig.request(REQUEST, 3);
    stream.change("CR", { EN: 0 });
    expect([stream.flags(), stream.read("NDTR"), rig.peek(AXI_SRAM, 4)]).toEqual([
      ["TCIF"],
      17,
      [1, 2, 3, 0],
    ]);
  });

  test("refuses a threshold that is no whole number of bursts", () => {
    const [rig, stream] = receiving(16, { MSIZE: 2, MBURST: 1 }, HALF_FULL);
    expect([stream.flags(), stream.read("CR", "EN")]).toEqual([["FEIF"], 0]);
    expect(rig.diagnostics).toMatchObject([{ kind: "dma-error" }]);
  });
});

describe("a stream that goes round", () => {
  test("starts again at its buffer's first byte", () => {
    const [rig, stream] = receiving(4, { CIRC: 1 });
    rig.request(REQUEST, 4);
    rig.poke(SOURCE, [77]);
    rig.request(REQUEST);
    expect([stream.read("CR", "EN"), stream.read("NDTR"), rig.peek(AXI_SRAM, 5)]).toEqual([
      1,
      3,
      [77, 2, 3, 4, 0],
    ]);
    expect(rig.transfers).toMatchObject([{ circular: true, hasEnded: false }]);
  });

  test("with two buffers switches CT, and takes a new address for the idle one", () => {
    const [rig, stream] = receiving(2, { DBM: 1 }, { M1AR: AXI_SRAM + 4 });
    rig.request(REQUEST, 2);
    expect(stream.read("CR", "CT")).toBe(1);
    stream.write({ M0AR: AXI_SRAM + 8 });
    rig.request(REQUEST, 4);
    expect(rig.peek(AXI_SRAM, 12)).toEqual([1, 2, 0, 0, 1, 2, 0, 0, 1, 2, 0, 0]);
  });

  test("stops with TEIF if the active buffer's address is written", () => {
    const [, stream] = receiving(2, { DBM: 1 });
    stream.write({ M0AR: AXI_SRAM + 8 });
    expect([stream.flags(), stream.read("CR", "EN"), stream.read("M0AR")]).toEqual([["TEIF"], 0, AXI_SRAM]);
  });
});

describe("a buffer out of reach", () => {
  test("sets TEIF and clears EN, and is a bus fault that names what can be reached", () => {
    const [rig, stream] = receiving(4, { TEIE: 1 }, { M0AR: DTCM });
    rig.request(REQUEST);
    expect([stream.flags(), stream.read("CR", "EN"), rig.isRaised(STREAM_0_INTERRUPT)]).toEqual([
      ["TEIF"],
      0,
      true,
    ]);
    expect(rig.diagnostics).toMatchObject([
      { kind: "bus-fault", address: DTCM, fix: expect.stringContaining("axi_sram") },
    ]);
  });

  test("faults in the code that started it where no time passes", () => {
    const rig = new Rig(undefined, { timed: false });
    expect(() => rig.startStream(0, 0, { PAR: DTCM, NDTR: 4, CR: COPY })).toThrow(BusFault);
    expect(rig.stream(0).flags()).toEqual(["TEIF"]);
  });
});
