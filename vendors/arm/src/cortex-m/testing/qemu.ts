import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CORES, type TestCore } from "./test-chip.js";

const PROGRAMS = fileURLToPath(new URL("programs", import.meta.url));
const [GCC, QEMU] = ["arm-none-eabi-gcc", "qemu-system-arm"];

/** With `REQUIRE_TOOLS=1` a missing tool fails its tests, and never skips them. */
export const HAS_TOOLS =
  process.env.REQUIRE_TOOLS === "1" || [GCC, QEMU].every((tool) => !spawnSync(tool, ["--version"]).error);

const run = (tool: string, args: string[]) =>
  execFileSync(tool, args, { cwd: PROGRAMS, stdio: "pipe", timeout: 240_000, maxBuffer: 2 ** 26 });

function withScratchFile<Result>(use: (path: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), "cortex-m-"));
  try {
    return use(join(folder, "image"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Builds files of `programs/` into the bytes that go at the start of a core's RAM. */
export function build(core: TestCore, sources: string[], extraFlags = "") {
  const { flags, base } = CORES[core];
  const options = `${flags} -mfloat-abi=hard -nostartfiles -Timage.ld -Wl,--defsym=RAM=${base} ${extraFlags}`;
  return withScratchFile((path) => {
    run(GCC, [...sources, ...options.trim().split(" "), "-o", path]);
    run("arm-none-eabi-objcopy", ["-Obinary", path]);
    return readFileSync(path);
  });
}

/** Gives what an image writes through semihosting. It must exit with 0. */
export function runInQemu(core: TestCore, image: Uint8Array) {
  const { machine, base } = CORES[core];
  return withScratchFile((path) => {
    writeFileSync(path, image);
    const options = `-M ${machine} -display none -nodefaults -semihosting`.split(" ");
    return run(QEMU, [...options, "-device", `loader,file=${path},addr=${base},force-raw=on`]);
  });
}
