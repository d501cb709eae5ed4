import { describe, expect, test } from "vitest";
import {
  Allocator,
  CacheGroup,
  createBoard,
  DmaCoherence,
  inject,
  injectable,
  override,
  Result,
  tokens,
} from "../index.js";
import { Bus, Clock, SparseMemory, withNarrowAccess } from "../model.js";
import { L2_BASE, RAM, twoLevels } from "../testing/boards.js";

const withOverrides = (...overrides) => createBoard(twoLevels(), { overrides });

function diagnosticsOf(board) {
  const diagnostics = [];
  board.hardware.activity.observe({ diagnostic: (diagnostic) => diagnostics.push(diagnostic) });
  return diagnostics;
}

describe("a board's services", () => {
  test("are those of its container, and no other board's", () => {
    const [board, other] = [withOverrides(), withOverrides()];
    expect(board.resolve(tokens.dmaCoherence("cpu0"))).toBe(board.dmaCoherence);
    expect(board.resolve(tokens.sysCache("cpu0", "data"))).toBe(board.sysCache.data);
    expect(board.resolve(tokens.deviceCaches)).toBe(board.deviceCaches);
    expect(board.resolve(tokens.clock)).toBe(board.hardware.clock);
    expect(board.dmaCoherence.caches[0]).toBe(board.cache("dcache"));
    expect(other.hardware.bus).not.toBe(board.hardware.bus);
  });

  test("can be replaced by a plain subclass, which gets the same parts", () => {
    const calls = [];
    class LoggingComposer extends DmaCoherence {
      prepare(...parameters) {
        calls.push(this.caches.map(({ name }) => name));
        return super.prepare(...parameters);
      }
    }
    const board = withOverrides(override(tokens.dmaCoherence("cpu0"), { useClass: LoggingComposer }));
    board.cpu.write32(RAM, 7);
    expect([board.dmaCoherence.prepare(RAM, 4, "to-device"), board.dma.read32(RAM)]).toEqual([0, 7]);
    expect(calls).toEqual([["dcache", "l2"]]);
  });

  test("include the allocator, the bus, the clock and the groups", () => {
    class LineAligned extends Allocator {
      allocate(memory, size, options) {
        return super.allocate(memory, size, { align: 64, ...options });
      }
    }
    class Refusing extends CacheGroup {
      flushAll = () => Result.EIO;
    }
    const store = new SparseMemory();
    store.write(0, Uint8Array.of(9), 0, 1);
    class Preloaded extends Bus {
      first = (this.memories[0].store = store);
    }
    const clock = new Clock();
    const board = withOverrides(
      override(tokens.allocator, { useClass: LineAligned }),
      override(tokens.deviceCaches, { useClass: Refusing }),
      override(tokens.bus, { useClass: Preloaded }),
      override(tokens.clock, { useValue: clock }),
    );
    const memory = board.mainRam;
    expect([1, 2].map(() => board.allocate(memory, 1).address - RAM)).toEqual([0, 64]);
    expect([board.deviceCaches.flushAll(), board.dma.read8(RAM)]).toEqual([Result.EIO, 9]);
    expect(board.hardware.clock).toBe(clock);
  });

  test("are injected into a user's class once, wherever it is made", () => {
    class Timed {
      constructor(clock) {
        this.clock = clock;
      }
    }
    inject(tokens.clock)(Timed, undefined, 0);
    injectable()(Timed);
    const board = withOverrides(override(tokens.dmaCoherence("cpu0"), { useClass: Timed }));
    expect(board.dmaCoherence.clock).toBe(board.hardware.clock);
  });

  test("are named when an override is for a master that the board lacks", () => {
    expect(() => withOverrides(override(tokens.dmaCoherence("cpu1"), { useValue: {} }))).toThrow(
      /there is no DMA coherence composer of cpu1 and dma\. Did you mean/,
    );
  });
});

describe("the composer", () => {
  test("gives 0 for a write-back cache that it must skip, and warns", () => {
    const spread = override(tokens.driver("l2"), {
      decorate: (driver) => ({ ...driver, flushAll: () => 0 }),
    });
    const board = withOverrides(spread);
    const diagnostics = diagnosticsOf(board);
    expect(board.dmaCoherence.prepare(RAM, 4, "to-device")).toBe(Result.OK);
    expect(diagnostics).toMatchObject([
      {
        kind: "skipped-cache",
        message: expect.stringMatching(/prepare skips the write-back cache l2.*ENOSYS/),
      },
    ]);
  });

  test("is silent about a range outside a cache's windows", () => {
    const board = withOverrides(
      override(tokens.driver("l2"), { useValue: { flushRange: () => Result.ERANGE } }),
    );
    const diagnostics = diagnosticsOf(board);
    expect([board.dmaCoherence.prepare(RAM, 4, "to-device"), diagnostics]).toEqual([Result.OK, []]);
  });
});

describe("a driver's port", () => {
  test("makes one access of each width", () => {
    const board = withOverrides();
    const writes = [];
    board.hardware.activity.observe({ registerWrite: (_, ...write) => writes.push(write) });
    const port = withNarrowAccess(board.resolve(tokens.port("l2")));
    port.write8(L2_BASE + 9, 0x12);
    port.write16(L2_BASE + 10, 0x3456);
    expect(writes).toEqual([
      [L2_BASE + 9, 1, 0x12],
      [L2_BASE + 10, 2, 0x3456],
    ]);
    expect([port.read32(L2_BASE + 8), port.read16(L2_BASE + 8), port.read8(L2_BASE + 11)]).toEqual([
      0x34561200, 0x1200, 0x34,
    ]);
  });

  test("warns of a word at an odd address", () => {
    const board = withOverrides();
    const diagnostics = diagnosticsOf(board);
    board.resolve(tokens.port("l2")).write32(L2_BASE + 9, 0);
    expect(diagnostics.map(({ kind }) => kind)).toEqual(["misaligned-register"]);
  });

  test("of only three methods says which one it lacks", () => {
    const port = withNarrowAccess({ read32: () => 5, write32: () => undefined, execute: () => 0 });
    expect(port.read32(0)).toBe(5);
    expect(() => port.write8(1, 0)).toThrow("a driver needs write8, which its register port lacks");
  });
});
