import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { ConfigurationError, type Plugin } from "@cache-device/core";

/** Texts by their paths, with forward slashes. */
export type Texts = Readonly<Record<string, string>>;

/** Where the compiler finds the built-in headers. */
export const HEADER_FOLDER = "/cachedev/include";

const PACKAGE_ROOT = join(import.meta.dirname, "..", "..");

function readTexts(folder: string): Texts {
  const files = readdirSync(folder, { withFileTypes: true, recursive: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
  return Object.fromEntries(
    files.map((file) => [relative(folder, file).replaceAll(sep, "/"), readFileSync(file, "utf8")]),
  );
}

/** A bundler moves a module to another depth, so its folder is looked for upward, as far as the root of its package. */
function headersOf({ name, c }: Plugin): Texts {
  if (!c?.headers) return {};
  const { from, folder } = c.headers;
  for (let parent = dirname(fileURLToPath(from.url)); ; parent = dirname(parent)) {
    const path = resolve(parent, folder);
    if (existsSync(path)) return readTexts(path);
    if (existsSync(join(parent, "package.json")) || parent === dirname(parent))
      throw new ConfigurationError(
        `the headers of the plugin "${name}" are not in ${path}. Is "${folder}" among its package's "files"?`,
      );
  }
}

/** The built-in headers, by the names that `#include` takes. Of two plugins that have one name, the later wins. */
export function readHeaders(plugins: readonly Plugin[]): Texts {
  const defaults = ["dist/default-headers", "include"].map((folder) => readTexts(join(PACKAGE_ROOT, folder)));
  return [...defaults, ...plugins.map(headersOf)].reduce((all, more) => ({ ...all, ...more }));
}

/** What is linked into every program. */
export const readRuntime = (): string => readFileSync(join(PACKAGE_ROOT, "runtime", "runtime.c"), "utf8");

/** The code that makes an image, and the manifest that pins the compiler's version. A cached image depends on them. */
export function readOwnCode(): unknown {
  return [readTexts(import.meta.dirname), readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")];
}
