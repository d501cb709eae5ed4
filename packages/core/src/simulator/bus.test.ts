import { describe, expect, test } from "vitest";
import { BusFault, createBoard } from "../index.js";
import { policyOf, SparseMemory, startupPolicyAt } from "../model.js";
import {
  boardWithModel,
  cacheDevice,
  describeBoard,
  diagnosticsOf,
  L2_BASE,
  RAM,
  RAM_SIZE,
  twoLevels,
  WRITE_BACK,
} from "../testing/boards.js";

const [ROM, NEXT, ALIAS, SECURE] = [0x1000, RAM + RAM_SIZE, 0x6000_0000, 0x3000_0000];

const memories = [
  { name: "rom", kind: "rom", base: ROM, size: 0x100 },
  { name: "ram", kind: "ram", base: RAM, size: RAM_SIZE, aliases: [ALIAS] },
  { name: "next", kind: "flash", base: NEXT, size: 0x100 },
];
const translations = [{ base: SECURE, size: RAM_SIZE, target: RAM }];
const start = (rest, options) =>
  createBoard(describeBoard([cacheDevice("l1")], { memories, translations, ...rest }), options);

describe("memory", () => {
  test("reads zero until written, across pages and at any position", () => {
    const memory = new SparseMemory();
    const bytes = new Uint8Array(6).fill(9);
    memory.write(2 ** 40 - 1, Uint8Array.of(7, 1, 2), 1, 2);
    memory.read(2 ** 40 - 2, bytes, 1, 4);
    expect([...bytes]).toEqual([9, 0, 1, 2, 0, 9]);
  });

  test("takes little-endian words at any alignment, and an access that runs into the next memory", () => {
    const { dma } = start();
    dma.write32(NEXT - 1, 0xf433_2211);
    expect([...dma.read(NEXT - 1, 4), dma.read32(NEXT)]).toEqual([0x11, 0x22, 0x33, 0xf4, 0xf4_3322]);
  });

  test("moves part of an array", () => {
    const { cpu } = start();
    const bytes = new Uint8Array(4);
    cpu.write(RAM, [1, 2, 3, 4], 1, 2);
    cpu.readInto(RAM, bytes, 2);
    expect([...bytes]).toEqual([0, 0, 2, 3]);
  });
});

describe("a master's path", () => {
  test("decides which caches an access crosses, with the address and the kind of access", () => {
    const { cpu, dma } = createBoard(twoLevels());
    const crossed = (master, address, fetch) =>
      master.routeAt(address, fetch).hops.map(({ cache }) => cache.name);
    const edge = RAM + RAM_SIZE / 2;
    expect([crossed(cpu, edge - 1), crossed(cpu, edge), crossed(cpu, RAM, true), crossed(dma, RAM)]).toEqual([
      ["dcache", "l2"],
      ["dcache"],
      ["icache", "l2"],
      [],
    ]);
  });

  test("takes a write-back to the next level only", () => {
    const { cpu, dma, hardware } = createBoard(twoLevels());
    cpu.write32(RAM, 1);
    hardware.cache("dcache").evict(RAM);
    expect([cpu.fetch(RAM, 1)[0], dma.read32(RAM)]).toEqual([1, 0]);
  });

  test("follows a described region's caching", () => {
    const regions = ["none", "write-through"].map((caching, index) => ({
      name: caching,
      base: RAM + 16 * index,
      size: 16,
      caching,
    }));
    const { cpu, dma, hardware } = start({ regions });
    const states = [0, 16, 32].map((offset) => {
      cpu.write32(RAM + offset, cpu.read32(RAM + offset) + 1);
      return [dma.read32(RAM + offset), hardware.cache("l1").lineAt(RAM + offset)?.dirty];
    });
    expect(states).toEqual([
      [1, undefined],
      [1, false],
      [0, true],
    ]);
  });

  test("has RAM write-back and flash write-through under the start-up policy", () => {
    const model = (context) => {
      const engine = context.createCache();
      return {
        route(probe) {
          const policy = startupPolicyAt(context.board, probe);
          if (policy) probe.cache(engine, policy);
        },
      };
    };
    const { cpu } = boardWithModel(model, cacheDevice("device"), { memories });
    expect([RAM, ALIAS, NEXT].map((address) => cpu.routeAt(address).hops[0].policy.writeBack)).toEqual([
      true,
      true,
      false,
    ]);
  });

  test("lets a prefetch fill a line, and ignores one where nothing is cached", () => {
    const { cpu, hardware } = start();
    for (const address of [RAM + 17, 0x7000_0000]) cpu.prefetch(address);
    expect(hardware.cache("l1").lines()).toMatchObject([{ address: RAM + 16, dirty: false }]);
  });
});

describe("aliases", () => {
  test("end at one byte, which a cache above them can hold twice", () => {
    const { cpu, dma } = start();
    cpu.read32(ALIAS);
    dma.write32(ALIAS, 1);
    expect([cpu.read32(RAM), cpu.read32(ALIAS)]).toEqual([1, 0]);
  });

  test("share a line when they are translated above the cache", () => {
    const { cpu, hardware } = start();
    cpu.write32(SECURE, 1);
    expect([cpu.read32(RAM), hardware.cache("l1").lines().length]).toEqual([1, 1]);
  });

  test("of one master win over the board's", () => {
    const masters = [
      { name: "cpu0", kind: "cpu", path: ["l1"], translations: [{ base: SECURE, size: 4, target: NEXT }] },
    ];
    const { cpu } = start({ masters }, { fromReset: true });
    cpu.write(SECURE + 3, [1, 2]);
    expect([cpu.read(NEXT + 3, 1)[0], cpu.read(RAM + 4, 1)[0]]).toEqual([1, 2]);
  });

  test("below a cache can be remapped, which sends a dirty line to the new page or nowhere", () => {
    let remap;
    const model = (context) => {
      const engine = context.createCache();
      let page = RAM;
      remap = (target) => ((page = target), context.reroute());
      return {
        route: (probe) => probe.cache(engine, policyOf(WRITE_BACK)),
        routeBelow: (probe) => probe.inside({ base: ALIAS, size: 0x100 }) && probe.translate(page - ALIAS),
      };
    };
    const board = boardWithModel(model, cacheDevice("device"));
    const diagnostics = diagnosticsOf(board);
    board.cpu.write(ALIAS + 15, [1, 2]);
    remap(RAM + 0x100);
    board.hardware.cache("device").evict(ALIAS);
    remap(0);
    board.hardware.cache("device").evict(ALIAS + 16);
    expect([...board.dma.read(RAM + 15, 2), ...board.dma.read(RAM + 0x10f, 2)]).toEqual([0, 0, 1, 0]);
    expect(diagnostics).toMatchObject([{ kind: "lost-write-back" }]);
  });
});

describe("a refused access", () => {
  const limited = { masters: [{ name: "cpu0", kind: "cpu", path: ["l1"], reaches: ["ram"] }] };

  test.each([
    [({ cpu }) => cpu.read(NEXT + 0xff, 2), "cpu0 cannot read 0x20010100: no memory or register is there"],
    [({ dma }) => dma.write32(ROM, 1), "dma cannot write 0x00001000: rom is read-only"],
    [({ cpu }) => cpu.fetch(2 ** 32, 2), "cpu0 cannot fetch 0x100000000: the address space ends before it"],
    [({ cpu }) => cpu.execute("toString"), 'cpu0 has no instruction "toString"'],
    [() => start(limited).cpu.read32(ROM), "cpu0 cannot read 0x00001000: it has no path to rom"],
  ])("is a bus fault: %#", (access, message) => {
    expect(() => access(start())).toThrow(BusFault);
    expect(() => access(start())).toThrow(message);
  });

  test.each([
    [(cpu) => cpu.read32(-4), "-4 is not an address"],
    [(cpu) => cpu.read32(RAM + 0.5), "is not an address"],
    [(cpu) => cpu.write(RAM, [1], 0, 2), "2 bytes from offset 0 do not fit in an array of 1"],
    [(cpu) => cpu.read(RAM), "undefined bytes"],
    [(cpu) => cpu.write(RAM, [1, 2], 0, 1.5), "1.5 bytes"],
  ])("is a range error where the call itself is wrong: %#", (access, message) => {
    expect(() => access(start().cpu)).toThrow(RangeError);
    expect(() => access(start().cpu)).toThrow(message);
  });
});

describe("registers", () => {
  test("get an access in its widest aligned pieces", () => {
    const writes = [];
    const peripheral = {
      read: (offset, size) => offset * 16 + size,
      write: (...write) => writes.push(write),
    };
    const { cpu } = boardWithModel(
      (context) => (context.mapRegisters({ base: L2_BASE, size: 16 }, peripheral), {}),
    );
    cpu.write(L2_BASE + 1, [1, 2, 3, 4, 5, 6, 0xff, 8]);
    expect(writes).toEqual([
      [1, 1, 1],
      [2, 2, 0x0302],
      [4, 4, 0xff06_0504],
      [8, 1, 8],
    ]);
    expect([...cpu.read(L2_BASE + 1, 3)]).toEqual([0x11, 0x22, 0]);
  });

  test("with no model fault, or on request read back with one warning", () => {
    const rest = { peripheralSpace: [{ base: L2_BASE, size: 0x1000 }] };
    expect(() => start(rest).cpu.read32(L2_BASE)).toThrow(BusFault);
    const board = start(rest, { unmodelledPeripherals: "warn" });
    const diagnostics = diagnosticsOf(board);
    board.cpu.write32(L2_BASE, 0x8000_0001);
    expect([board.cpu.read32(L2_BASE), diagnostics.map(({ kind }) => kind)]).toEqual([
      0x8000_0001,
      ["unmodelled-peripheral"],
    ]);
  });
});

test("an observer hears accesses and maintenance but no evictions, until it leaves", () => {
  const board = start();
  const events = [];
  const leave = board.hardware.activity.observe({
    access: ({ master, kind, size }) => events.push(`${master.name} ${kind} ${size}`),
    maintenance: (cache, operation) => events.push(`${operation} ${cache.name}`),
  });
  board.cpu.write(RAM, [1, 2]);
  board.hardware.cache("l1").evict(RAM);
  board.cache("l1").flushAll();
  leave();
  board.cpu.read32(RAM);
  expect(events).toEqual(["cpu0 write 2", "flush l1"]);
});
