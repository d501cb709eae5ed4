// What `check` takes as input, where it writes, and what decides its exit status.
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createHost } from "../packages/host/dist/index.js";
import { cachedev, scratchFolder } from "./support/cachedev.js";

const cwd = scratchFolder();
const run = (line, options = {}) => cachedev(line.split(" "), { cwd, ...options });
const save = (name, text) => writeFileSync(join(cwd, name), text);
const read = (name) => readFileSync(join(cwd, name), "utf8");

const BOARD = "board mimxrt1060_evk\n";
const transmit = (name, comment = "") =>
  `buffer ${name} in ocram size 32 align 32\ncpu write ${name}\ndma read ${name}${comment}\n`;
save("bug.scn", BOARD + transmit("tx"));

describe("input", () => {
  test("- is stdin", () => {
    const { status, stdout } = run("check - --format json", { input: read("bug.scn") });
    expect([status, JSON.parse(stdout).findings]).toMatchObject([1, [{ file: "-", line: 4 }]]);
  });

  const check = (file, text) => createHost().check([{ file, bytes: Buffer.from(text) }], { board: "zybo" });

  test.each([
    ["config.h", "#define SIZE 64\n", "a header"],
    ["CONFIG.HPP", "", "a header"],
    ["startup.S", "#define A\n", "assembly"],
    ["link.ld", "MEMORY {}", "a linker script"],
    ["firmware.map", "Memory Configuration", "a linker's map"],
    [
      "zephyr.dts",
      "/dts-v1/;\n/ {\n board {\n };\n};",
      "a devicetree, which describes a board. Pass it with --board",
    ],
    ["app.overlay", "&ram {};", "a part of a devicetree"],
    ["libhal.a", "!<arch>\n\0\0\0\0", "a library"],
    ["-", "#include <stdint.h>\nint main(void) {}", "C source"],
  ])("%s is named for what it is", (file, text, what) =>
    expect(check(file, text)).rejects.toThrow(`${file}: this is ${what}`),
  );

  test("a scenario may have any name", async () => {
    const { verdict } = await createHost({ project: join(import.meta.dirname, "../apps/cli") }).check([
      { file: "memory.map", bytes: Buffer.from(read("bug.scn")) },
    ]);
    expect(verdict).toBe("failed");
  });
});

describe("--output", () => {
  test.each([
    ["check bug.scn -o r.HTML", /^<!doctype html>/],
    ["check bug.scn -o r.sarif.json", /sarif-schema/],
    ["run bug.scn -o r.xml", /<testsuites/],
    ["check bug.scn --format text -o r.json", /^bug\.scn:4: error/],
    ["info zybo -o z.dot", /^digraph/],
    ["boards -o b.html", /^zybo /m],
  ])("%s has its format", (line, expected) => {
    run(line);
    expect(read(line.split(" ").at(-1))).toMatch(expected);
  });

  test("spares a source file, a file that a devicetree includes, and stdin", () => {
    save("kept.h", "kept");
    save("kept.def", "/* kept */");
    save("board.dts", '#include "kept.def"\n');
    save("kept.txt", BOARD);
    const stdin = openSync(join(cwd, "kept.txt"), "r");
    const results = [
      run("check bug.scn -o kept.h"),
      run("info board.dts -o kept.def"),
      run("check - -o kept.txt", { stdio: [stdin, "pipe", "pipe"] }),
    ];
    closeSync(stdin);
    for (const result of results)
      expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("would overwrite the") });
    expect(["kept.h", "kept.def", "kept.txt"].map(read)).toEqual(["kept", "/* kept */", BOARD]);
  });
});

describe("the exit status", () => {
  test("counts warnings with --fail-on warning", () => {
    save("risky.scn", `${BOARD}buffer b in dtcm size 4\ncpu write b:8\ndma read b\n`);
    expect([run("check risky.scn").status, run("check risky.scn --fail-on warning").status]).toEqual([0, 1]);
  });

  test("leaves out what a comment ignores, if it gives a reason", () => {
    save("ignored.scn", BOARD + transmit("tx", " # cachedev-ignore stale-read: padding"));
    expect(run("check ignored.scn")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("No problems found (1 ignored by a comment)."),
    });
    save("ignored.scn", BOARD + transmit("tx", " # cachedev-ignore stale-read"));
    expect(run("check ignored.scn")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("gives no reason"),
    });
  });

  test("leaves out what the baseline has, even after its lines have moved", () => {
    save("grows.scn", BOARD + transmit("tx"));
    run("check grows.scn -o baseline.json");
    expect(run("check ./grows.scn --baseline baseline.json").status).toBe(0);

    save("grows.scn", BOARD + transmit("added") + transmit("tx"));
    const { status, stdout } = run("check grows.scn --baseline baseline.json --format json");
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      { findings: [{ buffer: "added" }], suppressed: [{ buffer: "tx", line: 7, suppressedBy: "baseline" }] },
    ]);
  });
});
