// How fast firmware images are checked.
import { bareNode, buildImage, checkFirmware, compare, here, peakOf, qemu, REPORT_PEAK } from "./support.mjs";

/** The core's clock at reset, which ticks.c leaves alone, is 396 MHz. */
const CYCLES_PER_TICK = 396_000;
const FRAME_MIB = 8;

/** `--for` lifts the default limits on time and instructions. */
const check = (image, options) => () => checkFirmware(["--for", "60s", image], options);
const workload = (rounds, ...defines) => buildImage("workload.c", `ROUNDS=${rounds}`, ...defines);
const peakFor = (image) => peakOf(check(image, { node: REPORT_PEAK })());

const peakRow = (rounds) => ({
  name: `image/memory-${rounds}`,
  work: `its peak memory, at ${rounds.toLocaleString("en")} rounds`,
  atMost: 150,
  unit: "MiB",
  measure: () => ({ value: peakFor(workload(rounds, "EDMA")) }),
});

const ticksRow = (name, verb, ...defines) => ({
  name: `image/${name}`,
  work: `an image that ${verb} for 10 s`,
  against: "`node -e 0`",
  atMost: 15,
  measure: () =>
    compare(check(buildImage("ticks.c", `CYCLES_PER_TICK=${CYCLES_PER_TICK}`, ...defines)), bareNode, 21),
});

export default [
  {
    name: "image/small",
    work: "`check` of a small image with a bug",
    against: "`node -e 0`",
    atMost: 12,
    measure: () =>
      compare(check(here("..", "examples", "images", "edma-copy.elf"), { status: 1 }), bareNode, 11),
  },
  {
    name: "image/workload",
    work: "`check` of the workload, 4,000 rounds, with eDMA",
    against: "QEMU, without",
    atMost: 4,
    measure() {
      const plain = workload(4000);
      return compare(check(workload(4000, "EDMA")), () => qemu(plain), 5);
    },
  },
  peakRow(400),
  peakRow(4000),
  {
    name: "image/late-bug",
    work: "the same with a bug in the last round, explained",
    against: "no bug",
    atMost: 3,
    measure: () =>
      compare(check(workload(4000, "EDMA", "BUG"), { status: 1 }), check(workload(4000, "EDMA")), 1),
  },
  ticksRow("sleep", "sleeps between ticks", "SLEEP"),
  ticksRow("wait", "waits on its tick in a loop"),
  {
    name: "image/mpu",
    work: "10,000 switches between four MPU settings, with a transfer after each",
    against: "no switches",
    atMost: 5,
    measure: () =>
      compare(check(buildImage("mpu-switches.c", "SWITCH")), check(buildImage("mpu-switches.c")), 3),
  },
  {
    name: "image/frame",
    work: `memory to follow an ${FRAME_MIB} MiB frame buffer written by half-words`,
    against: "its size",
    atMost: 8,
    measure() {
      const [large, small] = [FRAME_MIB * 2 ** 20, 4096].map((size) =>
        peakFor(buildImage("frame-buffer.c", `SIZE=${size}`)),
      );
      return {
        value: (large - small) / FRAME_MIB,
        detail: `a peak of ${large.toFixed(0)} MiB, and ${small.toFixed(0)} MiB with one row`,
      };
    },
  },
];
