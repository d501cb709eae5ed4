import { existsSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin } from "@cache-device/core";
import { brokenPlugin, watchPlugin } from "./blame.js";
import type { PluginSource } from "./find-plugins.js";
import { lendPackages } from "./lend-packages.js";
import { hasManifest, isRecord, readManifest } from "./manifest.js";

/** The keys of an `exports` map that importing a package by its name follows. */
const IMPORT_KEYS = [".", "node", "import", "module-sync", "default"];

/** Node resolves an import only from the importing module, and `require` passes over `import` conditions. */
function exportedEntry(exports: unknown): string | undefined {
  if (typeof exports === "string") return exports;
  const choices: unknown[] = isRecord(exports)
    ? Object.entries(exports).flatMap(([key, value]) => (IMPORT_KEYS.includes(key) ? [value] : []))
    : [exports].flat().filter((choice) => choice !== exports);
  return choices.map(exportedEntry).find((entry) => entry !== undefined);
}

function entryOf(path: string): string {
  if (!statSync(path).isDirectory()) return path;
  const { exports, main } = hasManifest(path) ? readManifest(path) : {};
  const entry = exportedEntry(exports);
  if (entry === undefined && exports !== undefined) throw new Error('its "exports" has no entry to import');
  try {
    return createRequire(import.meta.url).resolve(entry === undefined ? path + sep : join(path, entry));
  } catch (cause) {
    const wanted = entry ?? (typeof main === "string" ? main : "index.js");
    const hint = existsSync(join(path, "tsconfig.json")) ? ". Has it been built?" : "";
    throw new Error(`its entry ${wanted} is missing${hint}`, { cause });
  }
}

/** Node would end in silence if a module awaited something that can never happen. */
async function importOrGiveUp(file: string): Promise<unknown> {
  let giveUp!: () => void;
  const stalled = new Promise<never>((_, reject) => {
    giveUp = () => reject(new Error("it awaits something that never happens"));
  });
  process.once("beforeExit", giveUp);
  try {
    return await Promise.race([import(pathToFileURL(file).href), stalled]);
  } finally {
    process.off("beforeExit", giveUp);
  }
}

type Kind = "string" | "function" | "array" | "object";

function kindOf(value: unknown): string {
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : typeof value;
}

function expectKind(place: string, value: unknown, kind: Kind): void {
  if (kindOf(value) === kind) return;
  throw new Error(`${place} must be ${/^[ao]/.test(kind) ? "an" : "a"} ${kind}, not ${kindOf(value)}`);
}

function expectEach(place: string, list: unknown, fields: Readonly<Record<string, Kind>>): void {
  expectKind(place, list, "array");
  (list as Record<string, unknown>[]).forEach((item, index) => {
    expectKind(`${place}[${index}]`, item, "object");
    for (const [field, kind] of Object.entries(fields))
      expectKind(`${place}[${index}].${field}`, item[field], kind);
  });
}

function pluginIn(module: unknown): Plugin {
  let plugin = isRecord(module) ? module.default : undefined;
  // A compiler that targets CommonJS puts the default export one level down.
  if (isRecord(plugin) && plugin.__esModule === true) plugin = plugin.default;
  if (!isRecord(plugin))
    throw new Error("its default export must be an object with a name, providers and boards");
  expectKind("name", plugin.name, "string");
  expectEach("providers", plugin.providers, { compatible: "string", model: "function" });
  expectEach("boards", plugin.boards ?? [], {
    name: "string",
    memories: "array",
    devices: "array",
    masters: "array",
  });
  return plugin as unknown as Plugin;
}

/** Runs a plugin's module, and checks the shape of what it exports. It may borrow the packages of `packagesFrom`. */
export async function importPlugin(source: PluginSource, packagesFrom: string): Promise<Plugin> {
  try {
    const entry = entryOf(source.path);
    watchPlugin(source, entry);
    lendPackages(entry, packagesFrom);
    return pluginIn(await importOrGiveUp(entry));
  } catch (error) {
    throw brokenPlugin(source, error);
  }
}

/** Runs one of the project's own vendor packages, which needs none of those precautions. */
export async function importVendor(source: PluginSource): Promise<Plugin> {
  try {
    const entry = exportedEntry(readManifest(source.path).exports) ?? "index.js";
    return pluginIn(await import(pathToFileURL(join(source.path, entry)).href));
  } catch (error) {
    throw brokenPlugin(source, error);
  }
}
