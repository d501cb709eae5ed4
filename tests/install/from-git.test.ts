import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { entryPointsOf, publishedPackages } from "../../scripts/packages.mjs";
import { root } from "../../scripts/workspace.mjs";
import { copyCheckout, installInto, scratchFolder, succeed } from "../support/installation.js";
import {
  compile,
  expectImportable,
  testCommand,
  testCompiler,
  TRANSMIT_OUTPUT,
  transmitExample,
} from "./expectations.js";

const project = scratchFolder();
const repository = mkdtempSync(join(tmpdir(), "repository-"));

beforeAll(() => {
  copyCheckout(repository);
  installInto(project, [`git+${pathToFileURL(repository)}`]);
});
afterAll(() => rmSync(repository, { recursive: true }));

testCommand(project, "npx --no -- cachedev");
testCompiler(project, "npx --no -- cachedev");

test("compiles and runs the first example", () => {
  expect(compile(project, "transmit", transmitExample("cache-device"))).toBe("");
  expect(succeed(project, "node transmit.js")).toBe(TRANSMIT_OUTPUT);
});

test("has every entry point below its one name", () => {
  const entryPoints = publishedPackages().flatMap(entryPointsOf);
  // Vitest is the user's to bring, and some entry points need it.
  succeed(project, "npm install --save-dev vitest@4");
  expectImportable(
    project,
    entryPoints.map(({ shortName }) => `cache-device/${shortName}`),
  );
});

test("has a vendor's plugin as its default export", () => {
  const source = 'import nxp from "cache-device/nxp";\nconsole.log(nxp.name);';
  expect(compile(project, "plugin", source)).toBe("");
  expect(succeed(project, "node plugin.js")).toBe("nxp\n");
});

test("has the JSON Schema", () => {
  const printed = succeed(project, `node -p "require('cache-device/report/schema.json').title"`);
  expect(printed).toContain(
    JSON.parse(readFileSync(join(root, "packages/report/schema.json"), "utf8")).title,
  );
});

test("loads a plugin that imports core by its own name", () => {
  writeFileSync(
    join(project, "plugin.mjs"),
    `import { RegisterBank } from "@cache-device/core/model";
    import { mimxrt1060Evk } from "@cache-device/nxp";
    export default { name: "mine", providers: [], boards: [{ ...mimxrt1060Evk, name: typeof RegisterBank }] };`,
  );
  expect(succeed(project, "npx --no -- cachedev boards --plugin ./plugin.mjs")).toMatch(/^function /m);
});

test("lets a program import such a plugin, once core is linked as the manual says", () => {
  const [link] = /^npm install .*bundle.*/m.exec(readFileSync(join(root, "docs/vendor-plugins.md"), "utf8"));
  succeed(project, link);
  const source = `import * as one from "@cache-device/core";
    import * as other from "cache-device/core";
    console.log(one.createBoard === other.createBoard);`;
  writeFileSync(join(project, "both.mjs"), source);
  expect(succeed(project, "node both.mjs")).toBe("true\n");
});
