import { describe, expect, test } from "vitest";
import { createBoard, override, Result, resultName, tokens } from "../index.js";
import { RAM, RAM_SIZE, recordingBoard, twoLevels, WRITE_BACK } from "../testing/boards.js";

const RANGE_CALLS = ["flushRange", "invalidateRange", "flushAndInvalidateRange"];
const WHOLE_CALLS = ["enable", "disable", "flushAll", "invalidateAll", "flushAndInvalidateAll"];
const OUTSIDE_L2 = RAM + RAM_SIZE / 2;

const entriesOf = (board) => [board.cache("l2"), board.deviceCaches, board.sysCache.data];
const withDriver = (name, driver) =>
  createBoard(twoLevels(), { overrides: [override(tokens.driver(name), { useValue: driver })] });

describe("result codes", () => {
  test("are Zephyr's numbers, negated", () => {
    expect(Result).toEqual({
      OK: 0,
      EIO: -5,
      EINVAL: -22,
      ERANGE: -34,
      ENOSYS: -88,
      ETIMEDOUT: -116,
      ENOTSUP: -134,
    });
    expect([-22, 0, -1].map(resultName)).toEqual(["EINVAL", "OK", "-1"]);
  });

  test.each([
    ["address 0", 0, 4],
    ["size 0", RAM, 0],
    ["a range that wraps", 0xffff_fff0, 17],
    ["a negative size", RAM, -1],
    ["a fraction", RAM + 0.5, 4],
    ["a missing size", RAM, undefined],
    ["no range at all", undefined, undefined],
  ])("%s is EINVAL at every entry, and reaches no driver", (_, address, size) => {
    const { board, calls } = recordingBoard(twoLevels());
    const results = entriesOf(board).flatMap((entry) =>
      RANGE_CALLS.map((call) => entry[call](address, size)),
    );
    expect([new Set(results), calls]).toEqual([new Set([Result.EINVAL]), []]);
  });

  test("a range may end at the last address", () => {
    expect(createBoard(twoLevels()).cache("dcache").flushRange(0xffff_fff0, 16)).toBe(Result.OK);
  });

  test("an unknown operation is EINVAL at every entry", () => {
    const { board } = recordingBoard(twoLevels());
    expect(entriesOf(board).map((entry) => entry.request({ operation: "clean" }))).toEqual(
      Array(3).fill(Result.EINVAL),
    );
  });

  test("a range outside every window is ERANGE in the driver and ENOTSUP to callers", () => {
    const board = createBoard(twoLevels());
    expect(board.resolve(tokens.driver("l2")).flushRange(OUTSIDE_L2, 4)).toBe(Result.ERANGE);
    expect([board.cache("l2"), board.deviceCaches].map((entry) => entry.flushRange(OUTSIDE_L2, 4))).toEqual([
      Result.ENOTSUP,
      Result.ENOTSUP,
    ]);
  });

  test("ERANGE escapes from no call of any entry", () => {
    const { board } = recordingBoard(twoLevels(), { l2: Result.ERANGE, dcache: Result.ERANGE });
    const results = entriesOf(board).flatMap((entry) =>
      [...RANGE_CALLS, ...WHOLE_CALLS].map((call) => entry[call](RAM, 4)),
    );
    expect(new Set(results)).toEqual(new Set([Result.ENOTSUP]));
  });

  test("a missing method is ENOSYS, and missing info is ENOTSUP", () => {
    const cache = withDriver("l2", {}).cache("l2");
    expect([...RANGE_CALLS, ...WHOLE_CALLS].map((call) => cache[call](RAM, 4))).toEqual(
      Array(8).fill(Result.ENOSYS),
    );
    expect(cache.getInfo()).toBe(Result.ENOTSUP);
  });

  test.each([...RANGE_CALLS, ...WHOLE_CALLS])("%s reaches that method of that driver alone", (call) => {
    const { board, calls } = recordingBoard(twoLevels(), { l2: Result.EIO });
    expect([board.cache("l2")[call](RAM, 4), calls]).toEqual([Result.EIO, [`l2.${call}`]]);
  });
});

describe("cache info", () => {
  test("has one shape for a CPU's caches and for device caches", () => {
    const board = createBoard(twoLevels());
    const data = {
      type: "data",
      level: 1,
      lineSize: 16,
      ways: 2,
      sets: 4,
      size: 128,
      attributes: WRITE_BACK,
    };
    expect(board.sysCache.data.getInfo()).toEqual(data);
    expect(board.sysCache.instruction.getInfo()).toEqual({
      ...data,
      type: "instruction",
      attributes: ["read-allocate"],
    });
    expect(board.cache("l2").getInfo()).toEqual({ ...data, type: "unified", level: 2, sets: 16, size: 512 });
  });

  test.each([
    [undefined, undefined],
    [true, false],
    [false, true],
    [false, false],
  ])("has two independent gates: sys %s, device %s", (sysCacheInfo, deviceCacheInfo) => {
    const board = createBoard(twoLevels(), { sysCacheInfo, deviceCacheInfo });
    const open = (entry) => entry.getInfo() !== Result.ENOTSUP;
    expect([board.sysCache.data, board.sysCache.instruction, board.cache("l2")].map(open)).toEqual(
      [sysCacheInfo, sysCacheInfo, deviceCacheInfo].map((gate) => gate ?? true),
    );
    expect(board.cache("l2").flushRange(RAM, 4)).toBe(Result.OK);
  });

  test("is a copy, so that a caller cannot change the board", () => {
    const cache = createBoard(twoLevels()).cache("l2");
    cache.getInfo().attributes.length = 0;
    expect(cache.getInfo().attributes).toHaveLength(3);
  });
});

describe("what the prototype adds", () => {
  test("callDriver lets ERANGE through, where request does not", () => {
    const cache = createBoard(twoLevels()).cache("l2");
    const flush = (address) => ({ operation: "flush", address, size: 4 });
    expect([RAM, OUTSIDE_L2, 0].map((address) => cache.callDriver(flush(address)))).toEqual([
      Result.OK,
      Result.ERANGE,
      Result.EINVAL,
    ]);
    expect(cache.request(flush(OUTSIDE_L2))).toBe(Result.ENOTSUP);
  });

  test("info has an id and a line partition, where the description gives them", () => {
    const extra = { id: 0, physicalLinePartition: 2 };
    const { devices, ...rest } = twoLevels();
    const numbered = devices.map((device) => ({ ...device, cache: { ...device.cache, ...extra } }));
    expect(
      createBoard({ ...rest, devices: numbered })
        .cache("l2")
        .getInfo(),
    ).toMatchObject(extra);
  });
});
