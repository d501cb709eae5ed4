// Run in a package after tsc: joins its modules into a few files. Node takes longer to load a module than the
// command takes to check a scenario.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { rolldown } from "rolldown";

const {
  exports = {},
  bin,
  dependencies,
  peerDependencies,
} = JSON.parse(readFileSync("package.json", "utf8"));
const imported = new Set(Object.keys({ ...dependencies, ...peerDependencies }));
const packageOf = (id) => /^(@[^/]+\/)?[^/]+/.exec(id)?.[0];
const entries = bin ? ["dist/main.js"] : Object.values(exports).flatMap((target) => target.default ?? []);

const bundle = await rolldown({
  input: Object.fromEntries(entries.map((file) => [relative("dist", file).replace(/\.js$/, ""), file])),
  external: (id) => id.endsWith(".cjs") || id.startsWith("node:") || imported.has(packageOf(id)),
  platform: "neutral",
  // The command exports nothing, so what its parts share can stay in its one file.
  preserveEntrySignatures: bin ? false : "strict",
});
// The modules are read by now, and some have the names of the files that replace them.
const { output } = await bundle.write({
  dir: "dist",
  chunkFileNames: "[name]-[hash].js",
  minifyInternalExports: false,
  // What entry points share goes in one file, however many of them share each part.
  ...(entries.length > 1 && { codeSplitting: { groups: [{ name: "shared", minShareCount: 2 }] } }),
  // Node scans every byte at each start. Names and lines stay, for stack traces.
  comments: false,
});

const written = new Set(output.map(({ fileName }) => join(fileName)));
for (const file of readdirSync("dist", { recursive: true }))
  if (file.endsWith(".js") && !written.has(file)) rmSync(join("dist", file));
