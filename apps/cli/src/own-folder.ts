import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The folder of the command's package. This file and all the built ones are one level below it. */
export const OWN_FOLDER = join(import.meta.dirname, "..");

export function ownVersion(): string {
  return (JSON.parse(readFileSync(join(OWN_FOLDER, "package.json"), "utf8")) as { version: string }).version;
}
