// How fast memory traces are replayed.
import { closeSync, existsSync, openSync } from "node:fs";
import { BIN, cachedev, compare, here, peakOf, REPORT_PEAK, run, scratch } from "./support.mjs";

const RECORDS = 20_000_000;
const OPTIONS = ["--board", here("board.dts"), "--format", "json"];

function traceFile() {
  const trace = scratch("trace.din");
  if (existsSync(trace)) return trace;
  const output = openSync(trace, "w");
  run(process.execPath, [here("make-trace.mjs"), "1", String(RECORDS)], {
    stdio: ["ignore", output, "pipe"],
  });
  closeSync(output);
  return trace;
}

const peakRow = (copies) => ({
  name: `replay/memory-${(copies * RECORDS) / 1e6}m`,
  work: `its peak memory, for ${(copies * RECORDS) / 1e6} million records`,
  atMost: 150,
  unit: "MiB",
  measure() {
    const script = 'for copy in $(seq "$1"); do cat "$2"; done | (shift 2; exec "$@")';
    const command = [process.execPath, ...REPORT_PEAK, BIN, "replay", "-", ...OPTIONS];
    const result = run("sh", ["-c", script, "sh", String(copies), traceFile(), ...command]);
    if (JSON.parse(result.stdout).accesses !== copies * RECORDS) throw new Error("replay lost records");
    return { value: peakOf(result) };
  },
});

export default [
  {
    name: "replay/speed",
    work: `\`replay\` of ${RECORDS / 1e6} million records`,
    against: "the C baseline",
    atMost: 2.5,
    measure() {
      const [trace, baseline] = [traceFile(), scratch("baseline")];
      run("gcc", ["-O2", "-o", baseline, here("baseline.c")]);
      const ours = () => cachedev(["replay", trace, ...OPTIONS]);
      const theirs = () => run(baseline, ["32768", "4", "32"], { stdin: trace });
      const { readMisses, writeMisses } = JSON.parse(ours().stdout).caches.dcache;
      if (theirs().stdout.trim() !== `${readMisses} ${writeMisses}`)
        throw new Error("replay and the baseline count different misses");
      return compare(ours, theirs, 5);
    },
  },
  peakRow(1),
  peakRow(10),
];
