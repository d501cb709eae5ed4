// What must work, however the project was installed.
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readManifest, root } from "../../scripts/workspace.mjs";
import { quoted, shell, succeed } from "../support/installation.js";

/** A whole program. `scope` is what comes before the packages' short names. */
export const transmitExample = (scope: string) => `
import { createBoard } from "${scope}/core";
import { mimxrt1060Evk } from "${scope}/nxp";

const packet = [1, 2, 3, 4];
const board = createBoard(mimxrt1060Evk);
const tx = board.allocate("ocram", 64, { align: 32 });
board.cpu.write(tx.address, packet);
console.log(String(board.dma.read(tx.address, 4)) === String(packet) ? "fresh" : "stale");
board.dmaCoherence.prepare(tx.address, tx.size, "to-device");
console.log(String(board.dma.read(tx.address, tx.size).slice(0, 4)));
`;
export const TRANSMIT_OUTPUT = "stale\n1,2,3,4\n";

/** Compiles TypeScript with no option at all, so the packages' declarations are checked too. Gives what tsc says. */
export function compile(project: string, name: string, source: string) {
  writeFileSync(join(project, `${name}.ts`), source);
  return shell(project, `node ${quoted(join(root, "node_modules/typescript/bin/tsc"))} ${name}.ts`).stdout;
}

/** Expects each module to have sound types and to export something. */
export function expectImportable(project: string, specifiers: string[]) {
  const imports = specifiers.map((specifier, index) => `import * as m${index} from "${specifier}";\n`);
  const modules = specifiers.map((_, index) => `m${index}`);
  const source = `${imports.join("")}console.log([${modules}].filter((m) => Object.keys(m).length > 0).length);`;
  expect(compile(project, "everything", source)).toBe("");
  expect(Number(succeed(project, "node everything.js"))).toBe(specifiers.length);
}

const STALE_C = `
#include <cachedev.h>
int main(void) {
  volatile char *tx = cachedev_alloc("ocram", 32, 32);
  tx[0] = 1;
  cachedev_dma_read((const void *)tx, 32);
}
`;

/** Checks a C program that forgets a flush. */
export function checkC(project: string, command: string) {
  writeFileSync(join(project, "tx.c"), STALE_C);
  return shell(project, `${command} check --board mimxrt1060_evk tx.c --format json`);
}

/** Tests of everything that the command does without a compiler. */
export function testCommand(project: string, command: string) {
  const cachedev = (args: string) => succeed(project, `${command} ${args}`);

  test("says the packages' version", () => {
    expect(cachedev("--version").trim()).toBe(readManifest(root).version);
  });

  test("finds the bug in a scenario, and none in its fix", () => {
    cpSync(join(root, "examples"), join(project, "examples"), { recursive: true });
    const { status, stdout } = shell(project, `${command} check examples/frame-redrawn.scn`);
    expect({ status, stdout }).toEqual({ status: 1, stdout: expect.stringContaining("frame-redrawn.scn:") });
    expect(JSON.parse(cachedev("check examples/frame-redrawn.fixed.scn --format json")).findings).toEqual([]);
  });

  test("finds the bug in a firmware image, with its line, and none in its fix", () => {
    const check = "check --board nucleo_h743zi --format json examples/images/uart-receive";
    expect(JSON.parse(shell(project, `${command} ${check}.elf`).stdout).findings).toMatchObject([
      { kind: "stale-read", file: expect.stringMatching(/uart-receive\.c$/), line: 29 },
    ]);
    expect(JSON.parse(cachedev(`${check}.fixed.elf`)).findings).toEqual([]);
  });

  test("has the boards and the formats of the checkout's command", () => {
    const inCheckout = `node ${quoted(join(root, "apps/cli/bin/cachedev.js"))}`;
    for (const args of [
      "boards",
      "info zybo --format dot",
      "check examples/frame-redrawn.fixed.scn --format html",
    ])
      expect(cachedev(args)).toBe(succeed(project, `${inCheckout} ${args}`));
  });

  test("plans a CXL region and translates in it", () => {
    cachedev("cxl plan --bridges 2 --devices 4 --granularity 256 --format json --output cxl.json");
    expect(JSON.parse(cachedev("cxl translate cxl.json --hpa 0x300000700"))).toMatchObject([
      { memdev: "mem3" },
    ]);
  });

  test("knows another package's refusal from a crash, as it can only with one copy of core", () => {
    expect(shell(project, `${command} cxl plan --bridges 5 --devices 5 --granularity 256`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^error: decoder0\.0: interleave_ways is 5.*\n$/),
    });
  });

  test("writes a vendor package", () => {
    cachedev("new-vendor acme");
    const { version } = readManifest(root);
    expect(readManifest(join(project, "acme")).peerDependencies["@cache-device/core"]).toContain(
      `>=${version}`,
    );
    expect(existsSync(join(project, "acme/src/conformance.test.ts"))).toBe(true);
  });
}

export function testCompiler(project: string, command: string) {
  test("runs the conformance suite on a C driver", () => {
    const conform = "conform --board teensy41 --cache dcache examples/c/cache-driver/zephyr.c";
    expect(succeed(project, `${command} ${conform}`)).toContain("No problems found.");
  });

  test("finds the bug in a C program", () => {
    const { status, stdout, stderr } = checkC(project, command);
    expect(status, stderr).toBe(1);
    expect(JSON.parse(stdout).findings).toMatchObject([{ kind: "stale-read", file: "tx.c", line: 6 }]);
  });

  test("has the headers that each vendor brings", () => {
    for (const [board, header] of [
      ["esp32s3_devkitc", "esp_cache.h"],
      ["kit_a2g_tc397_tft", "IfxCpu_Intrinsics.h"],
    ]) {
      writeFileSync(join(project, "vendor.c"), `#include <${header}>\nint main(void) { return 0; }\n`);
      succeed(project, `${command} check --board ${board} vendor.c`);
    }
  });
}
