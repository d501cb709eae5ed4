import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "@cache-device/core";
import { decodeText } from "@cache-device/core/model";
import { readInput } from "../support/files.js";

/** A package.json. It is somebody else's, so any field may hold anything. */
export type Manifest = Readonly<Record<string, unknown>>;

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

export function hasManifest(folder: string): boolean {
  return isFile(join(folder, "package.json"));
}

export function readManifest(folder: string): Manifest {
  const file = join(folder, "package.json");
  const text = decodeText(readInput(file));
  if (text === undefined) throw new InputError("it is not a text file", { file });
  let manifest: unknown;
  try {
    manifest = JSON.parse(text);
  } catch (error) {
    throw new InputError(messageOf(error), { file });
  }
  if (!isRecord(manifest)) throw new InputError("it is not a JSON object", { file });
  return manifest;
}

/** A folder, then each folder above it. */
export function foldersUpFrom(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUpFrom(parent)];
}

/** The folder of an installed package, where Node would look for it. A package's `exports` may hide its manifest. */
export function findInstalled(name: string, from: string): string | undefined {
  return foldersUpFrom(from)
    .map((folder) => join(folder, "node_modules", name))
    .find(hasManifest);
}
