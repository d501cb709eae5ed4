import { describe, expect, test } from "vitest";
import { bench, filled, linesOf, RAM, UNCACHED_ALIAS } from "./testing/bench.js";

/** Runs `fill`, has the device write the first 8 bytes of 64, and gives the bench with the buffer unmapped. */
function receive(fill, { direction = "from-device", offset = 0, ...options } = {}) {
  const set = bench(options);
  const { device, map, at } = set;
  const [start, size] = [set.buf + offset, 64 - offset];
  fill(set);
  at(1);
  const handle = map(start, size, direction);
  device.write(handle, filled(8, 1));
  at(2);
  device.unmapSingle(handle, size, direction);
  at(3);
  return set;
}

const zero = ({ board, buf }) => board.cpu.write(buf, filled(64, 0));
const kindsAfterReading = ({ board, buf, reported }, offset = 0, size = 64) => {
  board.cpu.read(buf + offset, size);
  return reported.map(({ kind }) => kind);
};

test("reading what the CPU wrote before a from-device mapping warns once, at the read", () => {
  const { board, buf, reported } = receive(zero);
  for (let offset = 0; offset < 64; offset += 4) board.cpu.read32(buf + offset);
  expect(reported).toMatchObject([
    { kind: "prefilled-receive-buffer", severity: "warning", address: buf + 8 },
  ]);
  expect(linesOf(reported[0])).toEqual([1, 3]);
});

test("so does a flag that the CPU clears before a sync for the device", () => {
  const set = bench();
  const { board, device, buf } = set;
  const handle = set.map(buf, 64, "from-device");
  device.syncSingleForCpu(handle, 64, "from-device");
  board.cpu.write8(buf + 40, 0);
  device.syncSingleForDevice(handle, 64, "from-device");
  device.syncSingleForCpu(handle, 64, "from-device");
  expect(kindsAfterReading(set, 0, 40)).toEqual([]);
  expect(kindsAfterReading(set, 40, 1)).toEqual(["prefilled-receive-buffer"]);
});

describe("there is no warning", () => {
  test("for the bytes that the device wrote", () =>
    expect(kindsAfterReading(receive(zero), 0, 8)).toEqual([]));

  test("for bytes that the CPU has written again", () => {
    const set = receive(zero);
    zero(set);
    expect(kindsAfterReading(set)).toEqual([]);
  });

  test("for a line that the buffer only partly covers, which Linux flushes", () => {
    const set = receive(zero, { offset: 4 });
    set.reported.length = 0;
    expect(kindsAfterReading(set, 0, 32)).toEqual([]);
    expect(kindsAfterReading(set, 32, 32)).toEqual(["prefilled-receive-buffer"]);
  });

  const flushed = (flush) => (set) => [zero(set), flush(set.board.cache("dcache"), set.buf)];

  test.each([
    ["the CPU never wrote the buffer", () => undefined, {}],
    ["it wrote past the cache", ({ board, buf }) => zero({ board, buf: buf - RAM + UNCACHED_ALIAS }), {}],
    ["it flushed the buffer", flushed((cache, buf) => cache.flushRange(buf, 64)), {}],
    ["it flushed the whole cache", flushed((cache) => cache.flushAll()), {}],
    ["the mapping is bidirectional", zero, { direction: "bidirectional" }],
    ["the device is coherent", zero, { coherent: true }],
  ])("if %s", (_, fill, options) => expect(kindsAfterReading(receive(fill, options))).toEqual([]));
});
