import { InputError } from "@cache-device/core";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { pcapHeader, pcapRecord } from "./pcap.js";
import { readCapture } from "./read-capture.js";

const [FIRST, SECOND] = [Buffer.alloc(61, 1), Buffer.alloc(14, 2)];
/** They are 1.25 s apart. */
const BOTH = [
  [[...FIRST], 0],
  [[...SECOND], 1.25e9],
];
const read = (...parts) =>
  readCapture(Buffer.concat(parts), "in.pcap").map(({ bytes, time }) => [[...bytes], time]);

function writers(order) {
  const numbers = (size, values) => {
    const bytes = Buffer.alloc(size * values.length);
    values.forEach((value, index) => bytes[`writeUInt${order}`](value, size * index, size));
    return bytes;
  };
  const [words, halves] = [4, 2].map(
    (size) =>
      (...values) =>
        numbers(size, values),
  );
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts.flatMap((part) => [part, Buffer.alloc(-part.length & 3)]));
    return Buffer.concat([words(type, body.length + 12), body, words(body.length + 12)]);
  };
  return {
    header: (magic = 0xa1b2c3d4, link = 1) =>
      Buffer.concat([words(magic), halves(2, 4), words(0, 0, 0xffff, link)]),
    record: (frame, seconds = 0, fraction = 0, size = frame.length) =>
      Buffer.concat([words(seconds, fraction, frame.length, size), frame]),
    block,
    section: block(0x0a0d0d0a, words(0x1a2b3c4d), halves(1, 0), words(0xffffffff, 0xffffffff)),
    link: (type = 1, options = []) =>
      block(
        1,
        halves(type, 0),
        words(0),
        ...options.flatMap(([code, ...value]) => [halves(code, value.length), Buffer.from(value)]),
      ),
    packet: (frame, ticks = 0n, link = 0) =>
      block(
        6,
        words(link, Number(ticks >> 32n), Number(ticks % 2n ** 32n), frame.length, frame.length),
        frame,
      ),
    simplePacket: (frame) => block(3, words(frame.length), frame),
  };
}

describe.each(["LE", "BE"])("in byte order %s", (order) => {
  const { header, record, block, section, link, packet, simplePacket } = writers(order);

  test.each([
    ["microseconds", 0xa1b2c3d4, 250e3],
    ["nanoseconds", 0xa1b23c4d, 250e6],
  ])("reads pcap in %s", (_, magic, quarter) => {
    expect(read(header(magic), record(FIRST, 1.7e9), record(SECOND, 1.7e9 + 1, quarter))).toEqual(BOTH);
  });

  test.each([
    ["microseconds, by default", [], 10n ** 6n],
    [
      "nanoseconds",
      [
        [2, 101, 116, 104],
        [9, 9],
      ],
      10n ** 9n,
    ],
    ["a power of two", [[9, 0x8a]], 1024n],
  ])("reads pcapng in %s, past blocks of other kinds", (_, options, second) => {
    const start = 1_700_000_000n * second;
    const later = packet(SECOND, start + (second * 5n) / 4n);
    expect(read(section, link(1, options), packet(FIRST, start), block(5, Buffer.alloc(12)), later)).toEqual(
      BOTH,
    );
  });

  test("leaves out a check sequence that the file says it has", () => {
    const frame = Buffer.concat([FIRST, Buffer.alloc(4)]);
    expect(read(header(undefined, 0x2400_0001), record(frame))).toEqual([BOTH[0]]);
    expect(read(section, link(1, [[13, 4]]), packet(frame))).toEqual([BOTH[0]]);
  });

  test("reads a simple packet, which has no time", () => {
    expect(read(section, link(), simplePacket(FIRST))).toEqual([[[...FIRST], undefined]]);
  });
});

const { header, record, section, link, packet } = writers("LE");

test("reads sections of either byte order, each with its own interfaces", () => {
  const other = writers("BE");
  const second = [other.section, other.link(), other.packet(SECOND, 1_250_000n)];
  expect(read(section, link(113), link(), packet(FIRST, 0n, 1), ...second)).toEqual(BOTH);
});

test("reads a gzipped file, and one with no frames", () => {
  expect(read(gzipSync(Buffer.concat([header(), record(FIRST)])))).toEqual([BOTH[0]]);
  expect(read(header())).toEqual([]);
});

test("writes microseconds of the chip's time in the oldest form", () => {
  const written = Buffer.concat([pcapHeader(), pcapRecord({ bytes: FIRST, time: 2_000_003_999 })]);
  expect(written).toEqual(Buffer.concat([header(), record(FIRST, 2, 3)]));
});

test.each([
  [[], "it is empty"],
  [[Buffer.from("0000  ff ff ff")], "this is not a pcap or pcapng file"],
  [[header().subarray(0, 20)], "the capture is cut short or damaged before its first frame"],
  [
    [header(), record(FIRST), record(FIRST).subarray(0, 30)],
    "the capture is cut short or damaged after frame 1",
  ],
  [[header(undefined, 113), record(FIRST)], `frame 1 is not from Ethernet, but from Linux's "any" device`],
  [[section, link(105), packet(FIRST)], "frame 1 is not from Ethernet, but from link type 105"],
  [[header(), record(FIRST, 0, 0, 100)], "only 61 of the 100 bytes of frame 1 were captured"],
  [[header(), record(FIRST), record(Buffer.alloc(13))], "frame 2 is shorter than an Ethernet header"],
  [[header(), record(Buffer.alloc(20_000))], "frame 1 has 20000 bytes, more than Ethernet carries"],
  [[section, packet(FIRST)], "the capture's block at byte 28 is damaged"],
  [[gzipSync(header()).subarray(0, 15)], "cannot unpack it"],
])("refuses a bad file: %#", (parts, message) => {
  expect(() => read(...parts)).toThrow(`in.pcap: ${message}`);
});

test("gives frames or an input error, whichever byte is changed or is the last", () => {
  const files = [
    [header(), record(FIRST), record(SECOND)],
    [section, link(1, [[9, 9]]), packet(FIRST)],
  ];
  for (const file of files.map((parts) => Buffer.concat(parts))) {
    for (let at = 0; at < file.length; at++) {
      for (const damaged of [file.subarray(0, at), file.with(at, 0), file.with(at, 0xff)]) {
        try {
          read(damaged);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }
    }
  }
});
