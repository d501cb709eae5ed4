import { readFileSync } from "node:fs";
import { InputError } from "@cache-device/core";
import { describe, expect, test } from "vitest";
import { example } from "../debug/testing/images.js";
import { hasTools, run } from "../debug/testing/toolchain.js";
import { readElf } from "./read-elf.js";
import { buildElf } from "./testing/build-elf.js";

const image = readFileSync(example("edma-copy.elf"));
const FLASH = 0x08000000;
const RAM = 0x20000000;
const text = { name: ".text", flags: "AX", address: FLASH, offset: 0x200, bytes: [0, 2, 3, 4] };

const layoutOf = (file) =>
  readElf(file, "app.elf").segments.map(({ loadAddress, runAddress, bytes, memorySize }) => [
    loadAddress,
    runAddress,
    [...bytes],
    memorySize,
  ]);

function patched(change) {
  const copy = Buffer.from(image);
  change(copy);
  return copy;
}

describe("segments", () => {
  test("data is loaded in flash and runs in RAM, with its zeroes after it", () => {
    const segment = { offset: 0x200, run: RAM, load: FLASH, fileSize: 4, memorySize: 20 };
    expect(layoutOf(buildElf([segment], [{ ...text, address: RAM }]))).toEqual([
      [FLASH, RAM, text.bytes, 20],
    ]);
  });

  test("the file's own headers are not loaded below an application that follows a boot loader", () => {
    const segment = { offset: 0, run: FLASH - 0x200, fileSize: 0x204 };
    const file = buildElf([segment], [text]);
    expect(layoutOf(file)).toEqual([[FLASH, FLASH, text.bytes, 4]]);
    file.writeUInt32LE(0, 32); // No section table
    expect(layoutOf(file)).toEqual([[FLASH, FLASH, text.bytes, 4]]);
  });

  test("a segment of headers alone goes, and one of headers and .bss loads nothing", () => {
    const segments = [
      { offset: 0, run: 0x10000, fileSize: 0x94 },
      { offset: 0, run: RAM, fileSize: 0x94, memorySize: 0x140 },
      { offset: 0x200, run: FLASH, fileSize: 4 },
    ];
    const bss = { name: ".bss", flags: "WA", address: RAM + 0x100, size: 0x40 };
    expect(layoutOf(buildElf(segments, [text, bss]))).toEqual([
      [RAM + 0x100, RAM + 0x100, [], 0x40],
      [FLASH, FLASH, text.bytes, 4],
    ]);
  });

  test("one header for a whole load region, as Arm's linker writes, is split by where the sections run", () => {
    const sections = [
      { ...text, name: "ER_IROM1" },
      { name: "RW_IRAM1", flags: "WA", address: RAM, bytes: [5, 6, 7, 8] },
      { name: "RW_IRAM1", flags: "WA", address: RAM + 4, size: 0x400000 },
    ];
    expect(
      layoutOf(buildElf([{ offset: 0x200, run: FLASH, fileSize: 8, memorySize: 0x400008 }], sections)),
    ).toEqual([
      [FLASH, FLASH, text.bytes, 4],
      [FLASH + 4, RAM, [5, 6, 7, 8], 4],
      [RAM + 4, RAM + 4, [], 0x400000],
    ]);
  });

  test("such a region is split too when only zeroed data runs elsewhere", () => {
    const sections = [text, { name: "RW_IRAM1", flags: "WA", address: RAM, size: 0x400000 }];
    expect(
      layoutOf(buildElf([{ offset: 0x200, run: FLASH, fileSize: 4, memorySize: 0x400004 }], sections)),
    ).toEqual([
      [FLASH, FLASH, text.bytes, 4],
      [RAM, RAM, [], 0x400000],
    ]);
  });

  test("physical addresses that are all zero mean none", () => {
    const segments = [FLASH, FLASH + 2].map((run, index) => ({
      offset: 0x200 + 2 * index,
      run,
      load: 0,
      fileSize: 2,
    }));
    expect(layoutOf(buildElf(segments, [text])).map(([load]) => load)).toEqual([FLASH, FLASH + 2]);
  });
});

test("sections are those that take memory, by address", () => {
  const sections = [
    { name: ".bss", flags: "WA", address: RAM, size: 8 },
    { name: ".tbss", flags: "WAT", address: RAM, size: 8 },
    { name: ".empty", flags: "A", address: RAM, size: 0 },
    text,
  ];
  expect(
    readElf(buildElf([{ offset: 0x200, run: FLASH, fileSize: 4 }], sections), "app.elf").sections,
  ).toMatchObject([
    { name: ".text", address: FLASH, size: 4, executable: true, writable: false, hasBytes: true },
    { name: ".bss", address: RAM, size: 8, executable: false, writable: true, hasBytes: false },
  ]);
});

test("symbols leave out tools' labels, and only functions lose their mode bit", () => {
  const labels = ["$t", "$d.12", "$xrv32i2p1", ".L4", "??main_0", ".text_5", "__tagsym$$used", ""];
  const file = buildElf(
    [{ offset: 0x200, run: FLASH, fileSize: 4 }],
    [text],
    [
      ...labels.map((name) => ({ name, value: FLASH, section: ".text" })),
      { name: "main.c", value: 0, type: "file" },
      { name: "errno", value: 0, type: "threadLocal", section: ".text" },
      { name: "$Sub$$main", value: FLASH + 1, type: "function", section: ".text" },
      { name: "odd", value: FLASH + 3, type: "object", section: ".text" },
    ],
  );
  expect(readElf(file, "app.elf").readSymbols(0xfffffffe)).toMatchObject([
    { name: "$Sub$$main", address: FLASH, kind: "function" },
    { name: "odd", address: FLASH + 3, kind: "object" },
  ]);
});

test.skipIf(!hasTools("arm-none-eabi-readelf"))("a real image is read as readelf reads it", () => {
  const elf = readElf(image, "app.elf");
  const listing = run("arm-none-eabi-readelf", ["-Wls", example("edma-copy.elf")]);
  const loads = [...listing.matchAll(/LOAD +\S+ (\S+) (\S+) (\S+) (\S+)/g)].map((match) =>
    match.slice(1).map(Number),
  );
  expect(elf.entry).toBe(Number(/Entry point (\S+)/.exec(listing)[1]));
  expect(
    elf.segments.map((each) => [each.runAddress, each.loadAddress, each.bytes.length, each.memorySize]),
  ).toEqual(loads.filter((load) => load[3] > 0));
  const symbols = [...listing.matchAll(/: (\w{8}) +(\d+) (?:FUNC|OBJECT|NOTYPE) .* ([^$\s]+)$/gm)];
  expect(symbols.length).toBeGreaterThan(100);
  expect(elf.readSymbols(0xffffffff).map(({ name, address, size }) => [name, address, size])).toEqual(
    symbols.map(([, value, size, name]) => [name, parseInt(value, 16), Number(size)]),
  );
});

test.each([
  ["an empty file", Buffer.alloc(0), "This file is empty."],
  [
    "Intel HEX",
    Buffer.from(":020000040800F2\r\n"),
    "This is an Intel HEX file, not an ELF file. Pass the ELF",
  ],
  [
    "S-records",
    Buffer.from("S00B00006170702E73726563D8\n"),
    "a Motorola S-record file, not an ELF file. Pass",
  ],
  ["UF2", Buffer.from("5546320a57515d9e00200000", "hex"), "This is a UF2 file, not an ELF file. Pass"],
  ["an archive", Buffer.from("!<arch>\n/  "), "This is a static library"],
  [
    "a raw binary",
    Buffer.from("00000220c1020008", "hex"),
    "a raw binary has no addresses or symbols. Pass the ELF",
  ],
  [
    "half a header",
    image.subarray(0, 30),
    "truncated or damaged: it has 30 bytes, and needs 52 for its header",
  ],
  ["half the code", image.subarray(0, 0x1200), "for the segment at 0x60002000"],
  ["a lost last byte", image.subarray(0, -1), `needs ${image.length} for its section headers`],
  ["ELF64", patched((file) => file.fill(2, 4, 5).writeUInt16LE(62, 18)), "a 64-bit ELF file, for x86-64"],
  [
    "big-endian",
    patched((file) => file.fill(2, 5, 6).writeUInt16BE(20, 18)),
    "a big-endian ELF file, for PowerPC",
  ],
  [
    "an object file",
    patched((file) => file.writeUInt16LE(1, 16)),
    "an object file, which has not been linked",
  ],
  ["a shared library", patched((file) => file.writeUInt16LE(3, 16)), "a shared library"],
  ["no segments", patched((file) => file.writeUInt16LE(0, 44)), "no code or data to load"],
  [
    "tiny program headers",
    patched((file) => file.writeUInt16LE(3, 42)),
    "damaged: its program headers have 3 bytes",
  ],
  [
    "a segment that wraps",
    buildElf([{ offset: 0x200, run: 0xfffffffe, fileSize: 4 }], [text]),
    "damaged: the segment at 0xfffffffe runs past the last address",
  ],
  [
    "a segment too small for its bytes",
    buildElf([{ offset: 0x200, run: FLASH, fileSize: 4, memorySize: 2 }], [text]),
    "damaged: the segment at 0x08000000 has more bytes than it has room for",
  ],
])("%s is refused, with the cause", (_, bytes, cause) => {
  const read = () => readElf(bytes, "app.elf");
  expect(read).toThrow(InputError);
  expect(read).toThrow(/^app\.elf: /);
  expect(read).toThrow(cause);
});
