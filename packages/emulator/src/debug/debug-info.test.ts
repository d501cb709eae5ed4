import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildElf } from "../elf/testing/build-elf.js";
import { codeAddresses, example, load, locate } from "./testing/images.js";
import { placeOfMark } from "./testing/toolchain.js";

const IMAGE = example("uart-receive.elf");

describe("a committed image", () => {
  const debug = load(IMAGE);

  test("finds its sources beside it, and every instruction has a line", () => {
    const frames = codeAddresses(debug).flatMap((address) => debug.framesAt(address));
    expect(frames.map(({ file, line }) => `${file}:${line}`)).toContain(
      placeOfMark(example("uart-receive.c"), "rx"),
    );
    expect(new Set(frames.map(({ file }) => file))).toEqual(
      new Set(
        ["uart-receive.c", "support/startup.c", "support/cortex_m.h", "support/stm32h743.h"].map(example),
      ),
    );
    expect([debug.hasSymbols, debug.hasSourceLines, debug.notices]).toEqual([true, true, []]);
  });

  test("gives an inlined call the line and column of its call", () => {
    const address = codeAddresses(debug).find((each) => debug.framesAt(each).at(-1).line === 9);
    expect(debug.framesAt(address)).toMatchObject([
      { function: "dma_clear", file: example("support/stm32h743.h"), inlined: true },
      { function: "IRQ11_Handler", file: example("uart-receive.c"), line: 9, column: 3, inlined: false },
    ]);
  });

  test("has one more inlined call once it is fixed", () => {
    const copies = (each) => each.findFunction("dcache_invalidate").inlined.length;
    expect([copies(debug), copies(load(example("uart-receive.fixed.elf")))]).toEqual([1, 2]);
  });

  test.each([
    ["main", true],
    ["dcache_invalidate", true],
    ["dcache_clean", false],
    ["invalidate", false],
    ["command", false],
    ["", false],
  ])("has a function %j: %s", (name, expected) => {
    expect([debug.hasFunction(name), debug.functionNames().has(name)]).toEqual([expected, expected]);
  });
});

describe("damaged debug information gives one notice, and the rest still serves", () => {
  const intact = load(IMAGE);
  function damaged(change) {
    const bytes = readFileSync(IMAGE);
    change(bytes);
    const debug = load("app.elf", bytes);
    for (const { address } of intact.symbols.all) debug.framesAt(address);
    return { debug, frame: debug.framesAt(intact.findFunction("IRQ11_Handler").entries[0]).at(-1) };
  }
  const overwrite = (name) => (bytes) => {
    const { offset, size } = locate(bytes, name);
    bytes.fill(0xfe, offset, offset + size);
  };

  test.each([".debug_info", ".debug_abbrev", ".debug_line"])("%s", (name) => {
    const { debug, frame } = damaged(overwrite(name));
    expect(frame).toEqual({ function: "IRQ11_Handler", inlined: false });
    expect(debug.notices).toEqual([
      expect.stringMatching(`^app.elf: Some debug information cannot be read \\(${name} `),
    ]);
  });

  test.each([
    [".debug_aranges", overwrite(".debug_aranges")],
    ["the first unit", (bytes) => bytes.writeUInt16LE(9, locate(bytes, ".debug_info").offset + 4)],
    ["the symbols", (bytes) => bytes.writeUInt32LE(0x7fffffff, locate(bytes, ".symtab").header + 16)],
  ])("%s", (_, change) => {
    const { debug, frame } = damaged(change);
    expect(frame).toMatchObject({ function: "IRQ11_Handler", line: 8 });
    expect(debug.notices).toHaveLength(1);
  });

  test(".debug_str", () => {
    const { debug, frame } = damaged(overwrite(".debug_str"));
    expect(frame.function).toBe("IRQ11_Handler");
    expect(debug.notices).toHaveLength(1);
  });

  test("a section that claims to be compressed", () => {
    const { debug } = damaged((bytes) => {
      const { header, offset } = locate(bytes, ".debug_info");
      bytes.writeUInt32LE(0x800, header + 8);
      bytes.writeUInt32LE(1, offset);
    });
    expect(debug.notices).toEqual([expect.stringContaining(".debug_info does not uncompress")]);
  });
});

describe("symbols", () => {
  const RAM = 0x20000000;
  const variable = (name, offset, rest = {}) => ({ name, value: RAM + offset, section: ".bss", ...rest });
  const code = (name, value, rest = {}) => ({
    name,
    value,
    size: 4,
    type: "function",
    section: ".text",
    ...rest,
  });
  const debug = load(
    "app.elf",
    buildElf(
      [{ offset: 0x100, run: 0x1000, fileSize: 32 }],
      [
        { name: ".text", flags: "AX", address: 0x1000, bytes: new Uint8Array(32) },
        { name: ".bss", flags: "WA", address: RAM, size: 0x100 },
      ],
      [
        variable("_sbss", 0),
        variable("count", 0, { size: 2, type: "object", binding: "local" }),
        variable("buf.0", 0x10, { size: 0x10, type: "object" }),
        variable("count", 0x20, { size: 4, type: "object" }),
        variable("__ring_start", 0x40),
        variable("ring", 0x40),
        variable("end", 0x60),
        variable("last", 0xf0),
        { name: "CONFIG_SIZE", value: RAM + 0x30, size: 4, type: "object" },
        code("NMI_Handler", 0x1001, { binding: "weak" }),
        code("Default_Handler", 0x1001),
        code("send.constprop.0.isra.0", 0x1005),
        code("send", 0x1009),
        code("send.cold", 0x100d),
        code("delay", 0x1010, { type: "untyped", size: 0 }),
      ],
    ),
  );

  test.each([
    [0x01, "count", 2],
    [0x02, undefined, undefined],
    [0x1f, "buf", 0x10],
    [0x30, undefined, undefined],
    [0x5f, "ring", 0x20],
    [0x60, undefined, undefined],
    [0xff, "last", 0x10],
    [0x100, undefined, undefined],
  ])("the byte at offset %i belongs to %s", (offset, name, size) => {
    const found = debug.variableAt(RAM + offset);
    expect([found?.name, found?.size]).toEqual([name, size]);
  });

  test("a global is found before a static", () => {
    expect(debug.findVariable("count").address).toBe(RAM + 0x20);
  });

  test("code goes by its strong name, or its label, or its address", () => {
    expect([0x1002, 0x1004, 0x101e, 0x1020].map((address) => debug.functionAt(address))).toEqual([
      "Default_Handler",
      "send",
      "delay",
      "0x00001020",
    ]);
  });

  test.each([
    ["send", [0x1004, 0x1008]],
    ["send.constprop.0.isra.0", [0x1004]],
    ["NMI_Handler", [0x1000]],
    ["delay", [0x1010]],
  ])("%s is entered at %j", (name, entries) => {
    expect(debug.findFunction(name).entries).toEqual(entries);
  });
});
