import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@cache-device/core";
import type { PluginSource } from "./find-plugins.js";
import { foldersUpFrom, isRecord, readManifest } from "./manifest.js";

const SCOPE = "@cache-device";

/** One of the project's own vendor packages. Its manifest lists its boards, so it need not run until one is used. */
export interface Vendor extends PluginSource {
  readonly boards: readonly string[];
}

function boardsListedIn(folder: string): string[] | undefined {
  try {
    const { cacheDevice } = readManifest(folder);
    return isRecord(cacheDevice) && Array.isArray(cacheDevice.boards)
      ? cacheDevice.boards.map(String)
      : undefined;
  } catch (error) {
    // A package manager may leave a dangling link or an empty folder behind.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The vendor packages that a module in one of these folders could import, by name. The nearest copy of each wins. */
export function findVendors(folders: readonly string[]): Vendor[] {
  const scopes = folders.flatMap(foldersUpFrom).map((folder) => join(folder, "node_modules", SCOPE));
  const paths = new Map<string, string>();
  for (const scope of [...new Set(scopes)].filter((path) => existsSync(path)))
    for (const name of readdirSync(scope)) if (!paths.has(name)) paths.set(name, join(scope, name));

  return [...paths.keys()].sort().flatMap((name) => {
    const path = paths.get(name)!;
    const boards = boardsListedIn(path);
    return boards ? [{ name: `${SCOPE}/${name}`, path, boards }] : [];
  });
}
