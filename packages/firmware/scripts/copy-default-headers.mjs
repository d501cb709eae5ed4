// Run after tsc. A program that is compiled without a board or plugins still finds the headers of the vendors that
// this package is developed with, so it carries a copy of them.
import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";

const TARGET = "dist/default-headers";
const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync(TARGET, { recursive: true, force: true });
for (const name of Object.keys(devDependencies)) {
  const folder = `node_modules/${name}/include`;
  if (existsSync(folder)) cpSync(folder, TARGET, { recursive: true });
}
