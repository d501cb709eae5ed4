// Usage: node scripts/docs.mjs [FOLDER]
// Writes the API reference of every published entry point as HTML, by default to reference/.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Application } from "typedoc";
import { entryPointsOf, publishedPackages } from "./packages.mjs";
import { build, root } from "./workspace.mjs";

build();
const folder = resolve(process.argv[2] ?? join(root, "reference"));
// The built declarations are read, not the source, as they lack what is marked internal.
const entryPoints = publishedPackages().flatMap(entryPointsOf);
const files = entryPoints.map(({ declarations }) => declarations);

const scratch = mkdtempSync(join(tmpdir(), "reference-"));
try {
  const tsconfig = join(scratch, "tsconfig.json");
  const typeRoots = [join(root, "node_modules", "@types")];
  const compilerOptions = {
    module: "NodeNext",
    strict: true,
    skipLibCheck: true,
    typeRoots,
    types: ["node"],
  };
  writeFileSync(tsconfig, JSON.stringify({ compilerOptions, files }));
  const typedoc = await Application.bootstrap({
    name: "cache-device",
    entryPoints: files.map((file) => file.replaceAll("\\", "/")),
    tsconfig,
    readme: "none",
    disableSources: true,
    excludePrivate: true,
    excludeExternals: true,
  });
  const project = await typedoc.convert();
  if (!project) throw new Error("TypeDoc cannot read the packages' declarations");
  // TypeDoc names a module by its file, and users know it by what they import.
  for (const module of project.children) {
    const { packageName, packagePath } = project.getSymbolIdFromReflection(module);
    module.name = entryPoints.find(
      ({ specifier, declarations }) =>
        `${specifier}/`.startsWith(`${packageName}/`) && declarations.endsWith(join(packagePath)),
    ).specifier;
  }
  await typedoc.generateDocs(project, folder);
  if (typedoc.logger.hasErrors()) process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true });
}
