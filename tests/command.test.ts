import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BIN, cachedev, ROOT, scratchFolder } from "./support/cachedev.js";

const cwd = scratchFolder();
const inFolder = (...parameters) => cachedev(parameters, { cwd });
const BUG = "buffer tx at 0x20200000 size 64\ncpu write tx 0xab\ndma read tx\n";
writeFileSync(join(cwd, "bug.scn"), `board mimxrt1060_evk\n${BUG}`);
writeFileSync(join(cwd, "no board.scn"), BUG);
writeFileSync(join(cwd, "typo.scn"), "# A slip.\nboard mimxrt1060evk\n");
writeFileSync(join(cwd, "option.scn"), "board mimxrt1060_evk --from-rest\n");

describe("check and run", () => {
  test("give the finding on stdout, without colour in a pipe, and exit with 1", () => {
    const { status, stdout, stderr } = inFolder("check", "bug.scn");
    expect([status, stderr]).toEqual([1, ""]);
    expect(stdout).toMatch(
      /^bug\.scn:4: error: dma can read 64 stale bytes of tx.*\n {2}3 \| cpu write tx 0xab\n/,
    );
  });

  test("give JSON with each file as it was typed, and caches summed over the files", () => {
    const report = JSON.parse(
      inFolder("check", "./bug.scn", "no board.scn", "--board", "MIMXRT1060_EVK", "--format", "json").stdout,
    );
    expect(report).toMatchObject({
      version: 1,
      findings: [
        {
          kind: "stale-read",
          severity: "error",
          file: "./bug.scn",
          line: 4,
          master: "dma",
          address: "0x20200000",
          size: 64,
        },
        { file: "no board.scn", line: 3 },
      ],
      caches: { dcache: { reads: 0, writes: 4, readMisses: 0, writeMisses: 4, writeBacks: 0 } },
    });
  });

  test("let the command line override a scenario's board and options", () => {
    expect(inFolder("check", "bug.scn", "--board", "mimxrt595_evk/mimxrt595s/cm33").status).toBe(0);
    expect(inFolder("check", "bug.scn", "--from-reset")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^No problems found\.\n$/m),
    });
  });

  test("run shows the bytes that were read", () => {
    expect(inFolder("run", "bug.scn").stdout).toContain(
      "bug.scn:4: dma reads 64 bytes at 0x20200000: 00*64\n",
    );
  });

  test("--output takes the result, and leaves nothing else behind", () => {
    const before = readdirSync(cwd);
    expect(inFolder("check", "bug.scn", "--format", "json", "--output", "out.json")).toEqual({
      status: 1,
      stdout: "",
      stderr: "",
    });
    expect(inFolder("check", "typo.scn", "--output", "out.json").status).toBe(2);
    expect(JSON.parse(readFileSync(join(cwd, "out.json"), "utf8")).findings).toHaveLength(1);
    expect(readdirSync(cwd).sort()).toEqual([...before, "out.json"].sort());
  });

  test.skipIf(!existsSync("/dev/full"))("a stdout that cannot be written is an error with a reason", () => {
    const full = openSync("/dev/full", "w");
    const { status, stderr } = spawnSync(process.execPath, [BIN, "check", "bug.scn"], {
      cwd,
      stdio: ["ignore", full, "pipe"],
    });
    closeSync(full);
    expect([status, String(stderr)]).toEqual([2, "stdout: error: cannot write it: the disk is full\n"]);
  });

  test("a closed pipe is quiet", async () => {
    const child = spawn(process.execPath, [BIN, "check", "bug.scn"], { cwd });
    child.stdout.destroy();
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
    expect([status, stderr]).toEqual([1, []]);
  });
});

test("boards lists each plugin's boards", () => {
  const { boards } = JSON.parse(inFolder("boards", "--format", "json").stdout);
  expect(boards).toContainEqual(
    expect.objectContaining({ name: "mimxrt595_evk", plugin: "nxp", caches: ["cache64_0", "cache64_1"] }),
  );
});

test.each([
  [["check", "typo.scn"], 'typo.scn:2: error: unknown board "mimxrt1060evk". Did you mean "mimxrt1060_evk"?'],
  [["check", "option.scn"], "option.scn:1: error: unknown option '--from-rest' (Did you mean --from-reset?)"],
  [["check", "no board.scn"], "no board.scn:1: error: no board is named."],
  [["check", "missing.scn"], "missing.scn: error: cannot read it: no such file or folder"],
  [["check", "."], ".: error: cannot read it: this is a folder, not a file"],
  [
    ["check", "bug.scn", "--output", "nowhere/out"],
    "nowhere/out: error: cannot write it: no such file or folder",
  ],
  [["check", "bug.scn", "--output", "./bug.scn"], "error: --output would overwrite the input bug.scn"],
  [["check", "bug.scn", "--format", "yaml"], "'yaml' is invalid"],
  [["info", "zibo"], 'error: unknown board "zibo". Did you mean "zybo"?'],
  [["chekc"], "Did you mean check?"],
  [[], "Usage: cachedev"],
])("%j is refused with the cause and status 2", (parameters, message) => {
  const { status, stdout, stderr } = inFolder(...parameters);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test("the sample board shows the wrong bytes, the finding and the fix, then four vendors", () => {
  const main = join(ROOT, "apps", "sample-board", "dist", "main.js");
  const { status, stdout } = spawnSync(process.execPath, ["--enable-source-maps", main], {
    cwd: ROOT,
    encoding: "utf8",
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /level 2[^]*CPU read +\.{32}\n[^]*\.ts:\d+:\d+: error:[^]*\| const received[^]*fix:[^]*CPU read +Hello[^]*No problems found/,
  );
  expect(stdout.match(/128 of 128 bytes right, 4 lines flushed, 0 findings/g)).toHaveLength(4);
});
