import { describe, expect, test } from "vitest";
import { DmaDevice } from "./index.js";
import { bench, filled, linesOf, RAM, UNCACHED_ALIAS } from "./testing/bench.js";

describe("an access by the side that does not own the bytes", () => {
  test.each(["to-device", "from-device", "bidirectional"] as const)(
    "the CPU's, to a %s mapping",
    (direction) => {
      const { board, buf, map, at, reported, messages } = bench();
      at(1);
      map(buf, 64, direction);
      at(2);
      board.cpu.read(buf + 60, 8);
      board.cpu.write(buf, [1]);
      board.cpu.fetch(buf, 2);
      expect(messages()).toEqual(
        ["reads", "writes", "fetches from"].map((verb) => `cpu0 ${verb} buf while the device owns it`),
      );
      expect(reported[0]).toMatchObject({
        kind: "dma-api",
        severity: "error",
        master: "cpu0",
        address: buf + 60,
        size: 4,
      });
      expect(linesOf(reported[0])).toEqual([1, 2]);
    },
  );

  test("is seen through an alias, by either side", () => {
    const { board, device, buf, map, messages } = bench();
    const alias = buf - RAM + UNCACHED_ALIAS;
    const handle = map(buf, 64, "from-device");
    board.cpu.read(alias, 1);
    device.unmapSingle(handle, 64, "from-device");
    board.dma.write(alias, [1]);
    expect(messages()).toEqual([
      "cpu0 reads buf while the device owns it",
      "dma writes buf after it was unmapped",
    ]);
  });

  test("the device's, names the sync or the unmap that took the buffer from it", () => {
    const { board, device, buf, map, at, reported, messages } = bench();
    at(1);
    const handle = map(buf, 64, "from-device");
    at(2);
    device.syncSingleForCpu(handle, 64, "from-device");
    board.cpu.write(buf + 63, [1]);
    at(3);
    board.dma.write(buf, [1]);
    at(4);
    device.unmapSingle(handle, 64, "from-device");
    at(5);
    device.write(handle, [1]);
    expect(messages()).toEqual([
      "dma writes buf while the CPU owns it",
      "dma writes buf after it was unmapped",
    ]);
    expect(reported.map(linesOf)).toEqual([
      [1, 2, 3],
      [1, 4, 5],
    ]);
  });

  test("the device's, against the mapping's direction", () => {
    const { board, buf, map, messages } = bench();
    map(buf, 32, "to-device");
    map(buf + 32, 32, "from-device");
    board.dma.write(buf, filled(64, 1));
    board.dma.read(buf, 64);
    expect(messages()).toEqual([
      "dma writes buf, which is mapped to-device",
      "dma reads buf+32, which is mapped from-device",
    ]);
  });

  test("is judged by the byte after a partial sync", () => {
    const { board, device, buf, map, reported } = bench();
    const handle = map(buf, 64, "from-device");
    device.syncSingleForCpu(handle + 8, 10, "from-device");
    board.cpu.write(buf + 8, board.cpu.read(buf + 8, 10));
    board.dma.write(buf + 18, filled(46, 1));
    expect(reported).toEqual([]);
    board.cpu.read(buf + 8, 11);
    board.dma.write(buf, filled(9, 1));
    expect(reported).toMatchObject([
      { master: "cpu0", address: buf + 18, size: 1 },
      { master: "dma", address: buf + 8, size: 1 },
    ]);
  });

  test("the device's, to coherent memory that has been freed", () => {
    const { device, messages } = bench();
    const ring = device.allocCoherent(16);
    device.freeCoherent(ring);
    device.read(ring.dmaAddress, 4);
    expect(messages()).toEqual(["dma reads a coherent buffer after it was freed"]);
  });
});

describe.each([{}, { coherent: true }, { mask: 0xf_ffff }])(
  "a receive buffer that the CPU only reads (%j)",
  (options) => {
    function afterOnePacket(direction) {
      const set = bench(options);
      const handle = set.map(set.buf, 64, direction);
      set.device.write(handle, filled(64, 1));
      set.device.syncSingleForCpu(handle, 64, direction);
      set.board.cpu.read(set.buf, 16);
      return { ...set, handle };
    }

    test.each(["from-device", "bidirectional"])("mapped %s, needs no sync for the device", (direction) => {
      const { board, device, buf, handle, reported } = afterOnePacket(direction);
      device.write(handle, filled(64, 2));
      device.syncSingleForCpu(handle, 64, direction);
      expect([board.cpu.read8(buf), reported]).toEqual([2, []]);
    });

    test("still needs a sync for the CPU, of the bytes that the device has written again", () => {
      const { board, device, buf, handle, reported } = afterOnePacket("from-device");
      device.write(handle + 32, filled(8, 2));
      board.cpu.read(buf, 64);
      expect(reported).toMatchObject([
        { message: "cpu0 reads buf while the device owns it", address: buf + 32, size: 8 },
      ]);
    });

    test("needs one once the CPU has written it", () => {
      const { board, device, buf, handle, messages } = afterOnePacket("bidirectional");
      board.cpu.write8(buf, 0);
      device.write(handle, filled(64, 2));
      expect(messages()).toEqual(["dma writes buf while the CPU owns it"]);
    });
  },
);

describe("nothing is reported for", () => {
  test("memory that was never mapped, a mapping's neighbours or a prefetch", () => {
    const { board, buf, map, reported } = bench();
    map(buf + 8, 8, "to-device");
    board.cpu.write(buf, filled(8, 1));
    board.dma.write(buf + 16, filled(48, 1));
    board.cpu.prefetch(buf + 8);
    expect(reported).toEqual([]);
  });

  test("a buffer that two devices send, until the CPU touches it with one mapping left", () => {
    const { board, device, buf, map, reported, messages } = bench();
    const second = new DmaDevice(board);
    const handle = map(buf, 64, "to-device");
    const other = second.mapSingle(buf, 64, "to-device");
    device.unmapSingle(handle, 64, "to-device");
    second.read(other, 64);
    expect(reported).toEqual([]);
    board.cpu.write(buf, [1]);
    expect(messages()).toEqual(["cpu0 writes buf while the device owns it"]);
  });

  test("an unmapped buffer that goes to the device again, by a new mapping, a cache sync or the composer", () => {
    const { board, device, buf, map, reported } = bench();
    for (const handOver of [
      () => board.dmaCoherence.prepare(buf, 64, "to-device"),
      () => device.cacheSync(buf, 64, "to-device"),
      () => map(buf, 64, "to-device"),
    ]) {
      device.unmapSingle(map(buf, 64, "from-device"), 64, "from-device");
      handOver();
      board.dma.read(buf, 64);
    }
    expect(reported).toEqual([]);
  });
});
