// Witnesses that version 0.1.0 wrote. Users keep such files, so these are never edited.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createHost } from "../packages/host/dist/index.js";
import { ROOT } from "./support/cachedev.js";

const STORED = join(ROOT, "tests", "stored");
const host = createHost({ vendorsFrom: join(ROOT, "apps", "cli") });

test.each(readdirSync(STORED))("%s still shows its stale read, and no other error", async (name) => {
  const { report } = await host.check([join(STORED, name)], { timing: "concrete" });
  const errors = report.findings.filter(({ severity }) => severity === "error");
  expect(errors.map(({ kind }) => kind)).toEqual(["stale-read"]);
});
