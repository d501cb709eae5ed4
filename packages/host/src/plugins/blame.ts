import { realpathSync } from "node:fs";
import { dirname, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { ConfigurationError } from "@cache-device/core";
import type { PluginSource } from "./find-plugins.js";
import { messageOf } from "./manifest.js";

/** Each plugin that has run, by the start of its files' names in a stack trace. */
const watched = new Map<string, PluginSource>();

export function watchPlugin(source: PluginSource, entry: string): void {
  const code = source.path === entry ? realpathSync(entry) : dirname(realpathSync(entry)) + sep;
  watched.set(code, source).set(pathToFileURL(code).href, source);
}

/** The name of the loaded plugin whose code was running when an error was thrown, going by its stack trace. */
export function pluginAtFault(error: unknown): string | undefined {
  const frames = error instanceof Error ? (error.stack?.split("\n") ?? []) : [];
  const owners = frames.flatMap((frame) =>
    // A plugin's own node_modules may hold the command itself.
    [...watched].filter(([code]) => frame.split(code)[1]?.includes("node_modules") === false),
  );
  return owners[0]?.[1].name;
}

/** An error that puts the blame on a plugin. */
export function brokenPlugin({ name, path }: PluginSource, cause: unknown): ConfigurationError {
  const place = name === path ? "" : ` (${path})`;
  return new ConfigurationError(`plugin "${name}"${place} is broken: ${messageOf(cause)}`, { cause });
}
