// What the command says of a run that checked nothing.
import { join } from "node:path";
import { expect, test } from "vitest";
import { createHost } from "../packages/host/dist/index.js";
import { ROOT } from "./support/cachedev.js";

const scenario = (file, ...steps) => ({
  file,
  bytes: new TextEncoder().encode(
    ["board mimxrt1060_evk", "buffer tx in ocram size 32 align 32", ...steps].join("\n"),
  ),
});
const host = createHost({ project: join(ROOT, "apps", "cli") });

async function emptyFiles(...files) {
  const { report } = await host.check(files, {});
  return report.findings.filter(({ kind }) => kind === "nothing-checked").map(({ file }) => file);
}

test("a scenario checks nothing unless two masters touch memory or written code is fetched", async () => {
  expect(
    await emptyFiles(
      scenario("never.scn", "repeat 0", "dma read tx", "end"),
      scenario("alone.scn", "cpu write tx", "flush dcache tx", "cpu read tx", "cpu fetch 0x60000000:4"),
      scenario("both.scn", "cpu write tx", "flush dcache tx", "dma read tx"),
      scenario("flash.scn", "cpu read tx", "flash write 0x60100000:4"),
      scenario("code.scn", "cpu write 0x100:4", "cpu fetch 0x100:4"),
    ),
  ).toEqual(["never.scn", "alone.scn"]);
});

test("a command that has found an error is no empty pass", async () => {
  expect(await emptyFiles(scenario("never.scn"), scenario("bug.scn", "cpu write tx", "dma read tx"))).toEqual(
    [],
  );
});

test("an image that has started no transfer has not passed", async () => {
  const file = join(ROOT, "examples", "images", "uart-send.fixed.elf");
  const { verdict, report } = await host.check([file], { board: "nucleo_h743zi", image: { until: "main" } });
  expect([verdict, report.findings]).toMatchObject([
    "unchecked",
    [{ kind: "nothing-checked", fix: expect.stringMatching(/^Stop later/) }],
  ]);
});
