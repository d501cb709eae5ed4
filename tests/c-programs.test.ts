import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { project } from "../packages/firmware/src/testing/projects.js";
import { BIN, cachedev, ROOT } from "./support/cachedev.js";

const EXAMPLES = join(ROOT, "examples", "c");
const { path, write, compile, cacheFolder } = project();
const env = { ...process.env, CACHEDEV_CACHE_DIR: cacheFolder, NO_COLOR: "1" };
const textOf = (...parts) => readFileSync(join(ROOT, ...parts), "utf8");
const run = (words, cwd = path(".")) => cachedev(words.split(" "), { cwd, env });

/** Checks an example. Compiling it here first saves the command the seconds that loading the compiler takes. */
async function checkExample(words, defines = []) {
  const files = words.split(" ").filter((word) => word.endsWith(".c"));
  await compile(
    files.map((file) => join(EXAMPLES, file)),
    { defines },
  );
  const flags = defines.map((define) => ` -D ${define}`).join("");
  const { status, stdout } = run(`check ${words}${flags} --format json`, EXAMPLES);
  return { status, findings: JSON.parse(stdout).findings };
}

describe("the examples", () => {
  /** Per first file: the calls that lead to the stale read, and a word from each line of its story. */
  const STORIES = {
    "uart/uart_rx.c": [
      ["uart_rx_read", "main"],
      ["memset", "cachedev_dma_fill", "cachedev_dma_fill"],
    ],
    "shared_line.c": [["main"], ["ticks++", "dma_cache_complete"]],
    "descriptor_ring.c": [["ring_advance", "main"], ["ring[slot] ="]],
    "cache64_range.c": [
      ["record_checksum", "main"],
      ["RECORD[index]", "cachedev_flash_write"],
    ],
    "cmcc_flash.c": [
      ["baud_rate", "main"],
      ["->baud_rate", "cachedev_flash_write"],
    ],
    "psram_msync.c": [["display_show", "main"], ["memset"]],
  };
  const rows = [
    ...textOf("examples/c/README.md").matchAll(/\| `(--board .*?)` *\| `(.*?)` *\| `(.*?)`/g),
  ].map(([, words, cause, reads]) => ({ words, cause, reads, file: /\S+\.c/.exec(words)[0] }));
  const lineAt = ({ file, line }) => textOf("examples/c", file).split("\n")[line - 1];

  test("are all in their README", () => {
    expect(rows.map(({ file }) => file)).toEqual(Object.keys(STORIES));
  });

  test.each(rows)("$file is $cause, and its witness replays", async ({ words, cause, reads, file }) => {
    const { status, findings } = await checkExample(words);
    const stale = findings.filter(({ kind }) => kind === "stale-read");
    expect([status, stale]).toMatchObject([1, [{ file, cause }]]);

    const [finding] = stale;
    const [calls, story] = STORIES[file];
    expect(lineAt(finding)).toContain("/* stale */");
    expect(finding.buffer ?? finding.address).toContain(reads);
    expect(finding.stack?.map((frame) => frame.function) ?? ["main"]).toEqual(calls);
    expect(finding.related.map(lineAt)).toEqual(story.map((word) => expect.stringContaining(word)));

    write({ "witness.scn": finding.witness });
    const replayed = JSON.parse(run("run witness.scn --format json").stdout).findings;
    expect(replayed).toContainEqual(expect.objectContaining({ kind: "stale-read", cause }));
  });

  test.each(rows)("$file has no finding once fixed", async ({ words }) => {
    expect(await checkExample(words, ["FIXED"])).toEqual({ status: 0, findings: [] });
  });

  test("`run` shows only what went wrong under one timing, and prints the program's output to stderr", () => {
    expect(run("run --board mimxrt1060_evk uart/uart_rx.c uart/test.c", EXAMPLES).status).toBe(0);
    const { status, stdout, stderr } = run("run --board mimxrt1060_evk shared_line.c", EXAMPLES);
    expect([status, stderr]).toEqual([1, "ticks: 0\n"]);
    expect(stdout).toContain("cpu0 reads 4 stale bytes of ticks");
  });
});

describe("the manual", () => {
  const manual = textOf("docs/c-drivers.md");

  test("quotes the example as it is", () => {
    const sources = textOf("examples/c/uart/uart_rx.c") + textOf("examples/c/uart/test.c");
    const quotes = [...manual.matchAll(/```c\n(.*?)```/gs)];
    expect(quotes).toHaveLength(2);
    for (const [, quote] of quotes) expect(sources).toContain(quote);
  });

  test("shows what its commands print", () => {
    const sessions = [...manual.matchAll(/```console\n\$ cachedev (.*?)\n(.*?)```/gs)];
    expect(sessions).toHaveLength(2);
    for (const [, words, printed] of sessions) expect(run(words, EXAMPLES).stdout).toBe(printed);
  });

  test("has a README whose code prints what it says", () => {
    const [, code, printed] = /```ts\n(.*) \/\/ (.*?)\n```/s.exec(textOf("packages/firmware/README.md"));
    const resolved = code.replace(/@cache-device\/(\w+)/g, (_, name) => {
      const group = name === "nxp" ? "vendors" : "packages";
      return pathToFileURL(join(ROOT, group, name, "dist", "index.js")).href;
    });
    writeFileSync(path("readme.mjs"), resolved);
    const options = { cwd: EXAMPLES, env, encoding: "utf8" };
    expect(spawnSync(process.execPath, [path("readme.mjs")], options).stdout).toBe(`${printed}\n`);
  });
});

describe("the command", () => {
  const CHECK = "check --board mimxrt1060_evk";
  const PROGRAM = "main.c -I inc -DSIZE=32 -O2";
  write({
    "inc/buffers.h": 'char plain[SIZE], special[SIZE] __attribute__((section(".dma")));',
    "main.c": String.raw`#include <buffers.h>
      #include <cachedev.h>
      #include <stdio.h>
      int main(void) {
        printf("\033[2Jsending");
        plain[0] = special[0] = 1;
        cachedev_dma_read(plain, SIZE);
        cachedev_dma_read(special, SIZE);
        for (volatile int turn = 0; turn < 50000; turn++) {}
      }`,
  });
  const staleIn = (flags) =>
    JSON.parse(run(`${CHECK} ${PROGRAM} ${flags} --format json`).stdout).findings.map(({ buffer }) => buffer);

  test("shows progress on a terminal, but only while it compiles", () => {
    write({ "terminal.cjs": "process.stderr.isTTY = true;" });
    const words = ["--require", "./terminal.cjs", BIN, ...`${CHECK} ${PROGRAM} --format json`.split(" ")];
    const onTerminal = () => spawnSync(process.execPath, words, { cwd: path("."), env, encoding: "utf8" });
    const { stdout, stderr } = onTerminal();
    expect(stderr).toMatch(/Compiling main\.c\.\.\.[^]*Linking\.\.\./);
    expect(JSON.parse(stdout).findings).toHaveLength(2);
    expect(onTerminal().stderr).not.toContain("Compiling");
  });

  test("takes a compiler's flags, and overwrites no file that they name", () => {
    write({ "flags.rsp": "-Wall -mthumb -I inc\n-DSIZE=32 -O2 -c -o main.o" });
    expect(run(`${CHECK} @flags.rsp main.c`)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("2 errors"),
    });
    expect(run(`${CHECK} @flags.rsp main.c -o flags.rsp`).stderr).toContain(
      "would overwrite the input flags.rsp",
    );
  });

  test("places data and sections by name or by address", () => {
    expect(staleIn("--section .dma=dtcm")).toEqual(["plain"]);
    expect(staleIn("--data-in 0x2000_0000 --section .dma=ocram")).toEqual(["special"]);
    expect(staleIn("--data-in dtcm")).toEqual([]);
  });

  test("warns of a section with no place, and lets no escape of the program's reach the terminal", () => {
    const { stderr } = run(`${CHECK} ${PROGRAM}`);
    expect(stderr).toMatch(/^warning: the section \.dma is in "sdram".*\n.*sending\n$/);
    expect(stderr).not.toContain("\x1b");
  });

  test("ends with 2 at the step limit, or with 1 if it has found errors by then", () => {
    const stuck = { stderr: expect.stringMatching(/^main\.c:9:\d+: error: the step limit of 100 /m) };
    const limited = `${CHECK} ${PROGRAM} --max-steps 100`;
    expect(run(`${limited} --data-in dtcm`)).toMatchObject({ ...stuck, status: 2, stdout: "" });
    expect(run(limited)).toMatchObject({ ...stuck, status: 1, stdout: expect.stringContaining("2 errors") });
  });

  test("gives clang's errors, and status 2", () => {
    expect(run(`${CHECK} main.c -I inc`)).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(/^inc\/buffers\.h:1:12: error: use of undeclared identifier 'SIZE'$/m),
    });
  });

  test.each([
    ["check main.c", "C files need a board"],
    [`${CHECK} absent.c`, "absent.c: error: cannot read it"],
    [`${CHECK} main.c --data-in orcam`, 'Did you mean "ocram"'],
    [`${CHECK} main.c --section .dma`, "It must be like .dma=dtcm"],
    [`${CHECK} main.c --max-steps 0`, "It must be 1 or more"],
    [`${CHECK} main.c --defsym _end=top`, "It must be like _heap_start=0x20200000"],
    [`${CHECK} main.c -p inc`, "compile_commands.json: error: there is no such file"],
    [`${CHECK} main.c -O7`, 'unknown optimisation level "7"'],
  ])("refuses `%s`", (words, message) => {
    expect(run(words)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  });
});
