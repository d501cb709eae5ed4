// What keeps long runs small must leave their findings as they are.
import { expect, test } from "vitest";
import { check, run } from "./testing/scenarios.js";

const TX = "buffer tx in ocram size 64 align 32";
const guardAt = (thread) => [
  `reg write 0xe000ed9c ${0x2021_001f + 0x400 * thread}`,
  "reg write 0xe000eda0 0x10000009",
];

test("a bug after thousands of MPU switches has its lines, and a short witness", () => {
  const round = [0, 1, 2].flatMap((thread) => [
    ...guardAt(thread),
    "cpu write tx",
    "flush dcache tx",
    "dma read tx",
  ]);
  const lines = [TX, "repeat 1500", ...round, "end", "cpu write tx", ...guardAt(0), "dma read tx"];
  const { findings } = check(lines);
  expect(findings).toMatchObject([
    { kind: "stale-read", line: lines.length, related: [{ line: lines.length - 3 }] },
  ]);
  expect(findings[0].witness.split("\n").length).toBeLessThan(6);
});

test("a block too long to keep compiled gives the same report as a short one", () => {
  const steps = [
    TX,
    "repeat 2",
    "cpu write tx:65 7",
    "cpu read tx:4",
    "GAP",
    "dma read tx:4",
    "end",
    "cpu read tx:4",
  ];
  for (const play of [check, run]) {
    const [short, long] = ["", "\n".repeat(100_000)].map((gap) => {
      const { findings, reads, caches } = play(steps.map((step) => (step === "GAP" ? gap : step)));
      return [
        findings.map(({ kind, count }) => [kind, count]),
        reads?.map(({ bytes, count }) => [bytes, count]),
        caches,
      ];
    });
    expect(long).toEqual(short);
    expect(long[0]).toEqual([
      ["buffer-overrun", 1],
      ["stale-read", 2],
    ]);
  }
});
