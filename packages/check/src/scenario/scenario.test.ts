import { InputError } from "@cache-device/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseScenario, quoteWord } from "../index.js";
import { brief, check, run } from "../testing/scenarios.js";

const RX = "buffer rx at 0x20200000 size 64";
const BUG = ["board mimxrt1060_evk", RX, "prepare rx from-device # très tôt", "dma write rx", "cpu read rx"];

describe("steps", () => {
  test("buffers are packed as a linker would, and ranges count from them", () => {
    const { reads } = run([
      "buffer a in ocram size 5",
      "buffer b in ocram size 8",
      "buffer c in ocram size 1K align 32",
      ...["cpu read a", "cpu read b:2", "cpu read c+16:4", "cpu read c+1000", "cpu fetch 0x20280001:3"],
    ]);
    expect(reads.map(({ address, size }) => `${address}:${size}`)).toEqual([
      "0x20280000:5",
      "0x20280008:2",
      "0x20280030:4",
      "0x20280408:24",
      "0x20280001:3",
    ]);
  });

  test("a write with no byte differs from what was there, however often it is repeated", () => {
    for (const rounds of [0, 253, 254, 255, 509]) {
      const { reads } = run([
        "cpu write 0x20000000:2",
        "cpu read 0x20000000:2",
        `repeat ${rounds}`,
        "cpu write 0x20000100:1",
        "end",
        "cpu write 0x20000000:2",
        "cpu read 0x20000000:2",
      ]);
      expect(reads[1].bytes).not.toBe(reads[0].bytes);
    }
  });

  test("a write with no byte changes each byte of a range that holds every value", () => {
    const fill = Array.from({ length: 256 }, (_, value) => `cpu write ${0x2000_0000 + value}:1 ${value}`);
    const [before, after] = run([
      ...fill,
      "cpu read 0x20000000:256",
      "cpu write 0x20000000:256",
      "cpu read 0x20000000:256",
    ]).reads.map(({ bytes }) => bytes.match(/../g));
    expect(after.filter((byte, index) => byte === before[index])).toEqual([]);
  });

  test("a byte is stale even where the values agree", () => {
    const lines = [RX, "cpu write rx 0", "dma read rx expect 0"];
    expect([brief(check(lines)), brief(run(lines))]).toEqual([
      ["3 stale-read not-flushed"],
      ["3 stale-read not-flushed"],
    ]);
  });

  test("a line in a loop is reported once, with a count", () => {
    const lines = [RX, "repeat 3", "repeat 4", "cpu write rx", "dma read rx", "end", "end"];
    for (const play of [check, run]) expect(play(lines).findings).toMatchObject([{ line: 5, count: 12 }]);
  });

  test("an eviction that is spelled out has happened under every timing", () => {
    expect(brief(check([RX, "cpu write rx:32", "evict dcache rx", "dma read rx:32"]))).toEqual([]);
  });

  test("an unexpected code, a wrong value and a bus fault are errors, and the scenario goes on", () => {
    const report = check([
      RX,
      "flush dcache 0:32",
      "flush dcache rx:0 expect EINVAL",
      "invalidate dcache 0xffffffe0:64 expect -EINVAL",
      "flush dcache rx expect ENOTSUP",
      "cpu read rx expect 1",
      "reg read 0xe000ed14 expect 0x00070200",
      "reg read 0xe000ed14 expect 0",
      "dma read 0x90000000:4",
      "cpu write 0x50000000:4",
      "cpu read 0x2001fffe:4",
    ]);
    expect(brief(report)).toEqual([
      "2 driver-error",
      "5 driver-error",
      "6 expectation",
      "8 expectation",
      "9 bus-fault",
      "10 bus-fault",
      "11 bus-fault",
    ]);
    expect(report.findings.at(-1).address).toBe("0x20020000");
  });

  test("what is risky is only a warning", () => {
    const { findings } = check([
      RX,
      "cpu read rx:65",
      "reg write 0xe000ed14 0x00070204",
      "reg write 0x401b8000 1",
      "cpu write 0x60000000:4",
    ]);
    expect(findings.map(({ kind, severity }) => `${severity} ${kind}`)).toEqual(
      ["buffer-overrun", "unmodelled-register", "unmodelled-peripheral", "write-to-flash"].map(
        (kind) => `warning ${kind}`,
      ),
    );
  });

  test("statistics count each line that an access touches", () => {
    expect(run([RX, "cpu read rx", "cpu write rx+30:4", "flush dcache all"]).caches.dcache).toEqual({
      reads: 2,
      writes: 2,
      readMisses: 2,
      writeMisses: 0,
      writeBacks: 2,
    });
  });
});

describe("files as people save and type them", () => {
  const text = BUG.join("\n");
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");

  test.each([
    ["CRLF", Buffer.from(BUG.join("\r\n"))],
    ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["a byte-order mark in a string", `\ufeff${text}`],
    ["UTF-16", utf16],
    ["big-endian UTF-16", Buffer.from(utf16).swap16()],
    ["a legacy code page", Buffer.from(text, "latin1")],
    ["tabs", text.replaceAll(" ", "\t \u00a0")],
    ["capitals", text.replace(/\b(?!rx)\w+/g, (word) => word.toUpperCase())],
    [
      "C's spellings",
      text
        .replace("0x20200000", "0x2020_0000UL")
        .replace("64", "64U")
        .replace("from-device", "DMA_FROM_DEVICE"),
    ],
  ])("%s", (_, source) => {
    expect(check(source)).toEqual(check(BUG));
  });

  test.each(["4K", "4k", "4KiB", "4 KiB", "4KB", "0x1000", "4_096", "4096u"])("%s is 4096", (size) => {
    expect(run([`buffer b in sdram size ${size}`, "cpu read b"]).reads[0].size).toBe(4096);
  });

  test.each([
    "clean dcache rx",
    "clean-and-invalidate dcache all",
    "flush_and_invalidate dcache rx + 0 : 64",
    "cpu0 flush dcache rx",
  ])("%s flushes", (step) => {
    expect(brief(check([RX, "cpu write rx", step, "dma read rx"]))).toEqual([]);
  });

  test("any word survives quoting", () => {
    const word = fc.string({ unit: fc.constantFrom(..."a é\"#\\'"), minLength: 1 });
    fc.assert(
      fc.property(
        word,
        (path) => parseScenario(`board ${quoteWord(path)} # note`, "x").board.words.join() === path,
      ),
      { seed: 1 },
    );
  });
});

describe("bad input", () => {
  test.each(
    [
      ["flsuh dcache rx", 'unknown step "flsuh". Did you mean "flush"?'],
      ["cpu raed rx", 'cpu cannot "raed". Did you mean "read"?'],
      ["write rx", 'say who does this, as in "cpu write ..."'],
      ["cup read rx", 'unknown master "cup". Did you mean "cpu"?'],
      ["cpu read rz", 'unknown buffer "rz". Did you mean "rx"?'],
      ["flush dcahce rx", 'unknown cache "dcahce". Did you mean "dcache"?'],
      ["buffer b in ocrm size 4", 'unknown memory "ocrm". Did you mean "ocram"?'],
      ["prepare rx form-device", 'expected a direction, not "form-device". Did you mean "from-device"?'],
      ["flush dcache rx expect EINVL", 'expected a result code, not "EINVL". Did you mean "EINVAL"?'],
      ["cpu read rx expcet 0", 'unexpected "expcet". Did you mean "expect"?'],
      ["cpu read", "expected a range"],
      ["cpu read 0x20200000", 'the address "0x20200000" needs a size'],
      ["cpu read rx:0", "a read needs a size of 1 or more"],
      ["cpu read rx:-4", 'expected a size, not "-4"'],
      ["cpu write rx 256", '"256" is too large for a byte'],
      ["reg write 0xe000ed15 0", "a 32-bit register cannot be at 0xe000ed15"],
      ["dma prepare rx to-device", "only a CPU can do this"],
      [RX, 'the buffer "rx" is already declared on line 1'],
      ["buffer b in dtcm size 1M", '1 MiB do not fit in "dtcm"'],
      ["buffer b in dtcm size 4 align 3", "an alignment must be a power of two"],
      ["board zybo", '"board" must come before the first step'],
      ["repeat 2", 'this "repeat" has no "end"'],
      ["end", 'this "end" has no "repeat"'],
      ["buffer b at 0x80000000 size 4000M", "a buffer of 4000 MiB is past the size limit"],
      ["repeat 1000000000\nend", "with its loops unrolled, the scenario is past the step limit"],
      ["repeat 1000000\ncpu read 0x80000000:32M\nend", "the scenario is past the traffic limit"],
      ["x".repeat(20_000), "the line is past the line length limit"],
    ].map(([step, message]) => [step.slice(0, 40), step, message]),
  )("%s", (_, step, message) => {
    expect(() => check([RX, step])).toThrow(`test.scn:2: ${message}`);
  });

  test.each([
    ["repeat 1000000", "flush dcache all", "end"],
    ["repeat 1000", "repeat 1000", "disable dcache", "enable dcache", "end", "end"],
    ["repeat 1000000", "reg write 0xe000ed94 0", "reg write 0xe000ed94 5", "end"],
  ])("a long loop of costly steps is refused in its first rounds: %s, %s", (...lines) => {
    expect(() => check(lines)).toThrow(/^test.scn:[12]: the scenario is past the maintenance limit/);
  });

  test("a loop that is costly only in its first round runs", () => {
    expect(brief(check(["repeat 20000", "disable dcache", "end"]))).toEqual([]);
  });

  test("many large buffers or accesses are refused by name", () => {
    const many = (step) => Array.from({ length: 100 }, (_, index) => step(index));
    expect(() => check(many((index) => `buffer b${index} at 0 size 64M`))).toThrow(
      "test.scn:65: together, the buffers are past the buffer limit of 4 GiB",
    );
    const reads = many((index) => `cpu read ${32 * index}M:32M`);
    expect(() => check(reads)).toThrow(/:17: .* footprint limit of 512 MiB/);
    expect(() => run(reads)).toThrow(/:6: .* footprint limit of 160 MiB/);
  });

  test("deep nesting and a binary file are refused by name", () => {
    expect(() => check("repeat 1\n".repeat(50_000))).toThrow(
      'test.scn:65: "repeat" is past the nesting limit',
    );
    expect(() => check(Buffer.from([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0, 0, 0]))).toThrow(
      "test.scn: this is a binary file",
    );
  });

  test("mangled scenarios run, or are refused with their line", () => {
    const seeds = [
      ...BUG.slice(2),
      "flush dcache rx+4:8 expect EINVAL",
      "reg write 0xe000ed94 5",
      "line dcache lock rx",
      "evict dcache rx",
      "cpu prefetch rx",
      "buffer b in dtcm size 8 align 8",
      "cpu execute nop 1",
      "disable icache",
    ];
    const junk = fc.oneof(
      fc.constantFrom(
        ...seeds.flatMap((line) => line.split(" ")),
        "repeat",
        "end",
        "0",
        "0xffffffff",
        "9007199254740991",
        "constructor",
        "__proto__",
      ),
      fc.string({ maxLength: 4 }),
    );
    const line = fc.tuple(fc.constantFrom(...seeds), fc.nat(12), junk).map(([seed, index, word]) =>
      seed
        .split(" ")
        .map((old, at) => (at === index ? word : old))
        .join(" "),
    );
    const property = fc.property(fc.array(line, { maxLength: 5 }), (lines) => {
      try {
        expect(check([RX, ...lines]).version).toBe(1);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.place.line).toBeGreaterThan(1);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
