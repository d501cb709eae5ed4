// How fast scenarios are checked.
import { writeFileSync } from "node:fs";
import { bareNode, cachedev, compare, peakOf, REPORT_PEAK, scratch } from "./support.mjs";

/** A correct transfer out and another back, so many times. */
const transfers = (rounds, size) => `board mimxrt1060_evk
buffer tx in sdram size ${size} align 32
buffer rx in sdram size ${size} align 32
repeat ${rounds}
  cpu write tx
  prepare tx to-device
  dma read tx
  prepare rx from-device
  dma write rx
  complete rx from-device
  cpu read rx
end
`;

/** It has a bug, so the time includes finding a witness and replaying it. */
const TEN_LINES = `board mimxrt1060_evk
buffer tx in ocram size 64 align 32
buffer rx in ocram size 64 align 32
cpu write tx
prepare tx to-device
dma read tx
cpu write rx
dma write rx
complete rx from-device
cpu read rx
`;

/** Each round puts a guard region at one of four addresses, or always leaves the MPU alone. */
function guardedTransfers(switches) {
  const rounds = [0, 1, 2, 3].flatMap((thread) => [
    ...(switches
      ? [`reg write 0xe000ed9c ${0x2021_001f + 0x400 * thread}`, "reg write 0xe000eda0 0x10000009"]
      : []),
    "cpu write tx",
    "flush dcache tx",
    "dma read tx",
  ]);
  return [
    "board mimxrt1060_evk",
    "buffer tx in ocram size 64 align 32",
    "repeat 2500",
    ...rounds,
    "end",
  ].join("\n");
}

/** A recording of a program, with no loop. */
const longScenario = () =>
  `board mimxrt1060_evk\nbuffer tx in ocram size 64 align 32\n${"cpu write tx\nflush dcache tx\ndma read tx\n".repeat(500_000)}`;

let count = 0;

function job(command, scenario, options) {
  const file = scratch(`${count++}.scn`);
  writeFileSync(file, scenario);
  return () => cachedev([command, file], options);
}

const ROUNDS = transfers(30_000, 1536);

export default [
  {
    name: "scenario/small",
    work: "`check` of a ten-line scenario with a bug",
    against: "`node -e 0`",
    atMost: 6,
    measure: () => compare(job("check", TEN_LINES, { status: 1 }), bareNode, 21),
  },
  {
    name: "scenario/rounds",
    work: "`check` of 30,000 rounds of a 1,536-byte two-way transfer, in whole-buffer steps",
    against: "`run` of the same",
    atMost: 2,
    measure: () => compare(job("check", ROUNDS), job("run", ROUNDS), 3),
  },
  {
    name: "scenario/more-rounds",
    work: "`check` of 300,000 such rounds",
    against: "30,000",
    atMost: 11,
    measure: () => compare(job("check", transfers(300_000, 1536)), job("check", ROUNDS), 1),
  },
  {
    name: "scenario/large",
    work: "`check` of one round with 20 MiB of buffers",
    against: "2 MiB",
    atMost: 11,
    measure: () => compare(job("check", transfers(1, "10M")), job("check", transfers(1, "1M")), 3),
  },
  {
    name: "scenario/mpu",
    work: "10,000 switches between four MPU settings, with a transfer after each",
    against: "no switches",
    atMost: 5,
    measure: () => compare(job("check", guardedTransfers(true)), job("check", guardedTransfers(false)), 3),
  },
  {
    name: "scenario/long",
    work: "peak memory for 1.5 million lines, with Node's heap limited to 512 MiB",
    unit: "MiB",
    measure: () => ({
      value: peakOf(job("check", longScenario(), { node: ["--max-old-space-size=512", ...REPORT_PEAK] })()),
    }),
  },
];
