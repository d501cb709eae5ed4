#!/usr/bin/env node
// Runs the cases of each given folder's cases.json against the built command. README.md has the format.
// Usage, from the project's root: npm run verdicts -- [FOLDER...] [--only TEXT] [--skip TEXT]
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string", default: "" }, skip: { type: "string" } },
});
const bin = resolve("apps/cli", JSON.parse(readFileSync("apps/cli/package.json", "utf8")).bin.cachedev);
const support = resolve("examples/images/support");
const scratch = mkdtempSync(join(tmpdir(), "verdicts-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

const spawn = (command, args, cwd) =>
  spawnSync(command, args, { cwd, encoding: "utf8", maxBuffer: 1 << 28, timeout: 120_000 });
const cachedev = (args, cwd) => spawn("node", [bin, ...args, "--format", "json"], cwd);
const firstLine = (text) => text.trim().split("\n")[0];

function buildImage({ chip, source, flags = [] }, folder) {
  const image = join(scratch, "firmware.elf");
  const cpu = JSON.parse(readFileSync(join(support, "chips.json"), "utf8"))[chip];
  const language = source.endsWith(".cpp") ? ["-fno-exceptions", "-fno-rtti"] : [];
  const common = [
    "-g",
    "-O2",
    "-nostdlib",
    "-ffreestanding",
    "-I",
    support,
    "-L",
    support,
    "-T",
    `${chip}.ld`,
  ];
  const { status, stderr, error } = spawn(
    "arm-none-eabi-gcc",
    [...cpu, ...common, ...language, ...flags, join(support, "startup.c"), source, "-o", image],
    folder,
  );
  if (status !== 0)
    throw new Error(error ? "install Debian's gcc-arm-none-eabi" : `gcc: ${firstLine(stderr)}`);
  return image;
}

/** "stale-read@rx" is a finding of that kind, at or called from a line that ends in the comment "@rx". */
function matches(wanted, finding, folder, files) {
  const [kind, mark] = wanted.split("@");
  if (finding.kind !== kind) return false;
  const places = [finding, ...(finding.stack ?? [])];
  const isMarked = (file, line) =>
    new RegExp(`@${mark}\\b`).test(readFileSync(resolve(folder, file), "utf8").split("\n")[line - 1] ?? "");
  return (
    !mark ||
    places.some(({ file, line }) =>
      files.some((own) => basename(own) === basename(file ?? "") && isMarked(own, line)),
    )
  );
}

function verify(test, folder) {
  const {
    command = "check",
    args = [],
    build,
    errors = [],
    warnings = [],
    without = [],
    says,
    coverage = {},
  } = test;
  const { status, stdout, stderr } = cachedev(
    [command, ...args, ...(build ? [buildImage(build, folder)] : [])],
    folder,
  );
  const exit = test.exit ?? Math.min(errors.length, 1);
  if (status !== exit)
    throw new Error(`exit ${status}, not ${exit}${stderr.trim() ? `: ${firstLine(stderr)}` : ""}`);
  if (says && !new RegExp(says, "i").test(stdout + stderr)) throw new Error(`says nothing like /${says}/`);
  if (exit === 2 || command === "conform") return;

  const report = JSON.parse(stdout);
  const files = build
    ? [build.source]
    : args.filter((arg) => /\.(c|cpp|scn)$/.test(arg)).concat(test.sources ?? []);
  const is = (finding) => (wanted) => matches(wanted, finding, folder, files);
  const missing = [...errors, ...warnings].filter(
    (wanted) => !report.findings.some((finding) => is(finding)(wanted)),
  );
  if (missing.length > 0) throw new Error(`no ${missing.join(", ")}`);
  const extra = report.findings.find((finding) =>
    finding.severity === "error" ? !errors.some(is(finding)) : without.some(is(finding)),
  );
  if (extra) throw new Error(`unexpected ${extra.kind} at ${extra.file}:${extra.line}`);
  for (const [field, value] of Object.entries(coverage))
    if (report.coverage?.[field] !== value)
      throw new Error(`coverage.${field} is ${report.coverage?.[field]}, not ${value}`);
  if (command !== "check") return;
  for (const { witness, line } of report.findings.filter(({ kind }) => kind === "stale-read")) {
    writeFileSync(join(scratch, "witness.scn"), witness ?? "");
    if (!cachedev(["run", "witness.scn"], scratch).stdout.includes('"stale-read"'))
      throw new Error(`the witness for line ${line} does not replay`);
  }
}

let [right, total] = [0, 0];
const everyFolder = readdirSync(import.meta.dirname, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => join(import.meta.dirname, name));
for (const folder of positionals.length > 0 ? positionals.map((path) => resolve(path)) : everyFolder) {
  for (const [name, test] of Object.entries(JSON.parse(readFileSync(join(folder, "cases.json"), "utf8")))) {
    if (!name.includes(values.only) || (values.skip && name.includes(values.skip))) continue;
    total++;
    try {
      verify(test, folder);
      right++;
    } catch (error) {
      console.log(`${name}: ${error.message}`);
    }
  }
}
console.log(`${right} of ${total} cases right`);
process.exitCode = total > 0 && right === total ? 0 : 1;
