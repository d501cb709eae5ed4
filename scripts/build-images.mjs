// Builds the firmware images that examples/images/images.json lists. With --check, fails if a committed one differs.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const COMPILER = "arm-none-eabi-gcc";
const folder = realpathSync(fileURLToPath(new URL("../examples/images", import.meta.url)));
const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values;
const readJson = (path) => JSON.parse(readFileSync(join(folder, path), "utf8"));
const cpuFlags = readJson("support/chips.json");
const scratch = mkdtempSync(join(tmpdir(), "images-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

function fail(message) {
  console.error(message);
  process.exit(1);
}

const { stdout, error } = spawnSync(COMPILER, ["-print-file-name=include"], { encoding: "utf8" });
if (error) fail(`Cannot run ${COMPILER} (${error.code}). Debian has it in gcc-arm-none-eabi.`);
const compilerHeaders = stdout.trim();

function build(name, { chip, source, flags = [] }) {
  const output = join(scratch, name);
  const { status } = spawnSync(
    COMPILER,
    [
      ...cpuFlags[chip],
      ...["-g", "-O2", "-nostdlib", "-ffreestanding", "-Isupport", "-Lsupport", `-T${chip}.ld`],
      // Paths become relative to the image's folder, so the bytes are the same in every checkout.
      `-ffile-prefix-map=${folder}=.`,
      `-ffile-prefix-map=${compilerHeaders}=compiler`,
      // Segments are not padded to pages, which would be most of the file.
      "-Wl,--nmagic",
      ...flags,
      ...["support/startup.c", source, "-o", output],
    ],
    // The compiler takes its folder from PWD, where that names the same place through a link.
    { cwd: folder, env: { ...process.env, PWD: folder }, stdio: "inherit" },
  );
  if (status !== 0) fail(`${name} did not build.`);
  return readFileSync(output);
}

const outdated = [];
for (const [name, image] of Object.entries(readJson("images.json"))) {
  const path = join(folder, name);
  const bytes = build(name, image);
  if (existsSync(path) && bytes.equals(readFileSync(path))) continue;
  if (check) outdated.push(name);
  else writeFileSync(path, bytes);
}
if (outdated.length > 0) {
  fail(
    `Not what this ${COMPILER} builds from the sources: ${outdated.join(", ")}. Run node scripts/build-images.mjs.`,
  );
}
