import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { ConfigurationError, InputError } from "@cache-device/core";
import {
  findInstalled,
  foldersUpFrom,
  hasManifest,
  isRecord,
  readManifest,
  type Manifest,
} from "./manifest.js";

/** A package says that it is a plugin by this keyword, so that no other package need be imported to find out. */
const PLUGIN_KEYWORD = "cache-device-plugin";

const DEPENDENCY_FIELDS = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];

/** A plugin that has been found, and not yet run. */
export interface PluginSource {
  /** As the user knows it. */
  readonly name: string;
  /** The absolute path of a package's folder, or of a module. */
  readonly path: string;
}

function isPlugin(manifest: Manifest | undefined): boolean {
  return Array.isArray(manifest?.keywords) && manifest.keywords.includes(PLUGIN_KEYWORD);
}

/**
 * The plugins among the dependencies of the project around a folder, then the project if it is one itself.
 * A manifest that cannot be read may have nothing to do with caches, so it is only worth a warning.
 */
export function discoverPlugins(folder: string, warn: (message: string) => void): PluginSource[] {
  const tryToRead = (path: string): Manifest | undefined => {
    try {
      return readManifest(path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`cannot look for plugins in ${error.message}`);
      return undefined;
    }
  };

  const project = foldersUpFrom(folder).find(hasManifest);
  const manifest = project === undefined ? undefined : tryToRead(project);
  if (project === undefined || !manifest) return [];

  const names = DEPENDENCY_FIELDS.map((field) => manifest[field]).flatMap((field) =>
    isRecord(field) ? Object.keys(field) : [],
  );
  const plugins = [...new Set(names)].flatMap((name) => {
    const path = findInstalled(name, project);
    return path !== undefined && isPlugin(tryToRead(path)) ? [{ name, path }] : [];
  });
  const name = typeof manifest.name === "string" ? manifest.name : project;
  return isPlugin(manifest) ? [...plugins, { name, path: project }] : plugins;
}

/** What `--plugin` names: an installed package, or else the path of a package's folder or of a module. */
export function locatePlugin(name: string, folder: string): PluginSource {
  if (name === "") throw new ConfigurationError("--plugin needs a package's name or a path");
  const isPath = isAbsolute(name) || name.startsWith(".");
  const path = (isPath ? undefined : findInstalled(name, folder)) ?? resolve(folder, name);
  if (existsSync(path)) return { name, path };
  const reason = isPath ? "" : "no such package is installed, and ";
  throw new ConfigurationError(`cannot find plugin "${name}": ${reason}there is nothing at ${path}`);
}
