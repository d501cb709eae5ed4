// A plugin imports `@cache-device/core` by name. Node does not find it when cache-device was installed from git or
// globally, or runs from a clone, because the packages then lie outside the plugin's own node_modules folders.
import { existsSync, realpathSync } from "node:fs";
import Module from "node:module";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { foldersUpFrom } from "./manifest.js";

/** A part of Node's loader that its typings leave out. */
interface Loader {
  _initPaths?(): void;
}

const SCOPE = "@cache-device";
const lenders = new Set<string>();

const modulesWith = (name: string, start: string): string | undefined =>
  foldersUpFrom(start)
    .map((folder) => join(folder, "node_modules"))
    .find((modules) => existsSync(join(modules, name)));

/** The source of a module of hooks, which Node runs on a thread of its own. */
const hooksFor = (modules: string): string => `
  export async function resolve(specifier, context, next) {
    try {
      return await next(specifier, context);
    } catch (error) {
      if (!specifier.startsWith("${SCOPE}/")) throw error;
      const parentURL = ${JSON.stringify(pathToFileURL(modules).href)};
      return next(specifier, { ...context, parentURL }).catch(() => Promise.reject(error));
    }
  }`;

/** `require` passes over those hooks, but falls back on the folders that NODE_PATH named when it was last read. */
function lendToCommonJs(): void {
  const { NODE_PATH } = process.env;
  process.env.NODE_PATH = [NODE_PATH ?? [], ...lenders].flat().join(delimiter);
  (Module as Loader)._initPaths?.();
  if (NODE_PATH === undefined) delete process.env.NODE_PATH;
  else process.env.NODE_PATH = NODE_PATH;
}

/**
 * Lets the module at `entry` import the project's packages that a module in `folder` can, where it has no copy of its
 * own. Node remembers a failed import, so this must come first.
 */
export function lendPackages(entry: string, folder: string): void {
  const core = `${SCOPE}/core`;
  const modules = modulesWith(core, folder);
  if (modules === undefined || lenders.has(modules) || modulesWith(core, realpathSync(entry))) return;
  lenders.add(modules);
  Module.register(`data:text/javascript,${encodeURIComponent(hooksFor(modules))}`);
  lendToCommonJs();
}
