import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ConfigurationError } from "@cache-device/core";
import { OWN_FOLDER, ownVersion } from "./own-folder.js";

/** A working package for a vendor named Acme. It is compiled, linted and tested like any other source. */
const TEMPLATE = join(OWN_FOLDER, "templates", "vendor");
/** npm leaves a `.gitignore` out of a tarball, and tools would take a `package.json` for part of this package. */
const RENAMED: Readonly<Record<string, string>> = {
  gitignore: ".gitignore",
  "manifest.json": "package.json",
};

const VALID_NAME = /^[a-z][a-z0-9]*([-_][a-z0-9]+)*$/i;
const MAX_NAME_LENGTH = 64;

/** What `writeVendor` made. */
export interface VendorPackage {
  readonly package: string;
  readonly folder: string;
  readonly board: string;
  readonly files: readonly string[];
}

/** What each spelling of the template's vendor becomes, longest first. */
function spellingsOf(name: string): Map<string, string> {
  const words = name.toLowerCase().split(/[-_]/);
  const capitalised = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return new Map([
    ["acme_evk", [...words, "evk"].join("_")],
    ["acmeEvk", [words[0], ...capitalised.slice(1), "Evk"].join("")],
    ["acme", words.join("-")],
    ["Acme", capitalised.join("")],
  ]);
}

/** The versions that work with this command: its own, up to the next major. */
function compatibleVersions(): string {
  const version = ownVersion();
  return `>=${version} <${Number.parseInt(version) + 1}.0.0`;
}

function filesIn(folder: string, prefix = ""): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory()
      ? filesIn(join(folder, entry.name), `${prefix}${entry.name}/`)
      : [prefix + entry.name],
  );
}

function checkName(name: string): void {
  if (name.length > MAX_NAME_LENGTH)
    throw new ConfigurationError(
      `the vendor's name is past the length limit of ${MAX_NAME_LENGTH} characters`,
    );
  if (VALID_NAME.test(name)) return;
  throw new ConfigurationError(
    `${JSON.stringify(name)} cannot name a vendor. Start with a letter, and use letters, digits and single ` +
      `hyphens, as in acme or acme-micro.`,
  );
}

/** Writes a vendor's package into a folder that is new or empty. */
export function writeVendor(name: string, folder: string): VendorPackage {
  checkName(name);
  const words = spellingsOf(name).set("CACHE_DEVICE_RANGE", compatibleVersions());
  const placeholders = new RegExp([...words.keys()].join("|"), "g");
  const files = filesIn(TEMPLATE).map((file) => ({
    file: RENAMED[file] ?? file,
    text: readFileSync(join(TEMPLATE, file), "utf8").replace(placeholders, (word) => words.get(word)!),
  }));

  try {
    if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).length > 0))
      throw new Error("it already exists, and only an empty folder is written to");
    for (const { file, text } of files) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), text, { flag: "wx" });
    }
  } catch (cause) {
    throw new ConfigurationError(`cannot write ${folder}: ${(cause as Error).message}`, { cause });
  }
  return {
    package: `cache-device-${words.get("acme")!}`,
    folder,
    board: words.get("acme_evk")!,
    files: files.map(({ file }) => file).sort(),
  };
}
