import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const PROGRAMS = fileURLToPath(new URL("programs", import.meta.url));
export const GCC = "arm-none-eabi-gcc";

/** With `REQUIRE_TOOLS=1` a missing tool fails its tests, and never skips them. */
export const hasTools = (...tools: string[]) =>
  process.env.REQUIRE_TOOLS === "1" || tools.every((tool) => !spawnSync(tool, ["--version"]).error);

export const run = (tool: string, args: string[], input = "") =>
  execFileSync(tool, args, { cwd: PROGRAMS, input, encoding: "utf8", stdio: "pipe", timeout: 60_000 });

/** Gives a function that makes a new path each time, in a folder that goes when the tests end. */
export function scratchFiles() {
  const folder = mkdtempSync(join(tmpdir(), "images-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let count = 0;
  return () => join(folder, `${count++}.out`);
}

/** Compiles files of `programs/` into `output`, and links them unless `flags` has `-c`. Objects may be among them. */
export function compile(compiler: string, flags: string, sources: string[], output: string) {
  const common =
    `-mcpu=cortex-m7 -mthumb -mfloat-abi=soft -ffunction-sections -fdata-sections ${flags}`.split(" ");
  if (compiler === GCC) {
    run(GCC, [...common, "-nostdlib", "-Timage.ld", "-Wl,--gc-sections", ...sources, "-o", output]);
    return output;
  }
  // Some versions of clang will not link for this target with -flto, so lld is called directly.
  const objects = sources.map((source, index) => {
    if (isAbsolute(source)) return source;
    run(compiler, ["--target=thumbv7em-none-eabi", ...common, "-c", source, "-o", `${output}.${index}.o`]);
    return `${output}.${index}.o`;
  });
  const compression = common.includes("-gz") ? ["--compress-debug-sections=zlib"] : [];
  run("ld.lld", ["-Timage.ld", "--gc-sections", ...compression, ...objects, "-o", output]);
  return output;
}

/** "FILE:LINE" of the line of a file that has the comment `@mark`. */
export function placeOfMark(file: string, mark: string) {
  const lines = readFileSync(file, "utf8").split("\n");
  return `${file}:${lines.findIndex((line) => line.includes(`@${mark} `)) + 1}`;
}

/** What `addr2line` says of each address: the function and "FILE:LINE" of each frame, innermost first. */
export function addr2line(image: string, addresses: number[]) {
  const input = addresses.map((address) => `0x${address.toString(16)}\n`).join("");
  const answers = run("arm-none-eabi-addr2line", ["-aif", "-e", image], input).split(/^0x\w+\n/m);
  return answers.slice(1).map((answer) =>
    [...answer.matchAll(/^(.*)\n(.*:[\d?]+).*\n/gm)].map(([, name, place]) => ({
      name: name!,
      place: place!,
    })),
  );
}

/** Runs an image in QEMU until it calls `snapshot`, and gives the machine as it was on entry to that. */
export function runToSnapshot(image: string) {
  const dump = execFileSync(
    "qemu-system-arm",
    [
      ...["-M", "mps2-an500", "-display", "none", "-nodefaults", "-semihosting"],
      ...["-device", `loader,file=${image},cpu-num=0`],
    ],
    { stdio: "pipe", timeout: 60_000 },
  );
  const [stackTop, stackSize] = [0x20010000, 1024];
  const saved = (index: number) => dump.readUInt32LE(stackSize + 4 * index);
  return {
    readRegister: (register: number) => saved({ 13: 14, 14: 13 }[register] ?? Math.min(register, 12)),
    readWord: (address: number) =>
      address >= stackTop - stackSize && address < stackTop
        ? dump.readUInt32LE(address - stackTop + stackSize)
        : undefined,
  };
}
