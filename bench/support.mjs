// What every benchmark shares. Each figure is a ratio of two things measured in turns, in one run.
import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { performance } from "node:perf_hooks";

export const here = (...names) => join(import.meta.dirname, ...names);
export const BIN = here("..", "apps", "cli", "bin", "cachedev.js");

/** Loaded into a process, it ends stderr with the peak resident memory of all its threads. */
export const REPORT_PEAK = [
  "--import",
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))",
];

/** The MiB that `REPORT_PEAK` has reported. */
export const peakOf = ({ stderr }) => Number(stderr.trim().split("\n").at(-1)) / 1024;

let folder;

/** A path in a folder that goes when the process ends. */
export function scratch(name) {
  if (folder === undefined) {
    folder = mkdtempSync(join(tmpdir(), "cachedev-bench-"));
    process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  }
  return join(folder, name);
}

/** Runs a program, with a file as its stdin if one is named, and gives its output. It must end with `status`. */
export function run(program, parameters, { stdin, status = 0, env, ...options } = {}) {
  const input = stdin === undefined ? "ignore" : openSync(stdin, "r");
  const result = spawnSync(program, parameters, {
    encoding: "utf8",
    stdio: [input, "pipe", "pipe"],
    // Reading extra certificates would slow a bare Node down, and flatter the ratios.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    ...options,
  });
  if (input !== "ignore") closeSync(input);
  if (result.error) throw result.error;
  if (result.status !== status) {
    const command = [program, ...parameters].join(" ");
    throw new Error(`${command} ended with ${result.status}:\n${result.stdout}${result.stderr}`);
  }
  return result;
}

/** Runs the command. `node` lists options for Node itself. */
export function cachedev(parameters, { node = [], ...options } = {}) {
  const env = { CACHEDEV_CACHE_DIR: scratch("compiled") };
  return run(process.execPath, [...node, BIN, ...parameters], { env, ...options });
}

/** Checks firmware on the i.MX RT1060. It must run to its own end, and a transfer must cross the cache. */
export function checkFirmware(parameters, options) {
  const result = cachedev(["check", "--board", "mimxrt1060_evk", "--format", "json", ...parameters], options);
  const { coverage } = JSON.parse(result.stdout);
  if ((coverage?.ended ?? "exit") !== "exit" || coverage?.cachedTransfers === 0)
    throw new Error(`${parameters.join(" ")} was not checked in full: ${JSON.stringify(coverage)}`);
  return result;
}

export const bareNode = () => run(process.execPath, ["-e", "0"]);

/** Builds one of this folder's programs as an image, and gives its path. */
export function buildImage(source, ...defines) {
  const image = scratch([source, ...defines, "elf"].join("."));
  const flags = "-mcpu=cortex-m7 -O2 -g -nostdlib -ffreestanding".split(" ");
  const macros = defines.map((define) => `-D${define}`);
  run("arm-none-eabi-gcc", [...flags, ...macros, "-T", here("workload.ld"), "-o", image, here(source)]);
  return image;
}

export const qemu = (image) =>
  run("qemu-system-arm", ["-M", "mps2-an500", "-nographic", "-semihosting", "-kernel", image]);

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function secondsFor(work) {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** Times two pieces of work in turns, and compares their medians. Several turns come after one to warm up. */
export function compare(work, against, turns) {
  const count = turns > 1 ? turns + 1 : turns;
  const times = Array.from({ length: count }, () => [secondsFor(work), secondsFor(against)]).slice(-turns);
  const [first, second] = [0, 1].map((side) => median(times.map((pair) => pair[side])));
  return { value: first / second, detail: `${first.toFixed(3)} s against ${second.toFixed(3)} s` };
}
