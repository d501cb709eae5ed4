import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { Image } from "../program.js";
import type { MissingHeader } from "./diagnostics.js";

/** What came of compiling some files: an image, or a header that a macro names and so only the compiler can find. */
export type Outcome = { readonly image: Image } | { readonly missing: MissingHeader };

const MAX_ENTRIES = 256;
const ENTRY_NAME = /^[0-9a-f]{64}\.image$/;
const DIGEST_BYTES = 32;

const digestOf = (data: string | Uint8Array): Buffer => createHash("sha256").update(data).digest();

export function defaultCacheFolder(): string {
  const { CACHEDEV_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const home = [XDG_CACHE_HOME, LOCALAPPDATA].find(Boolean) ?? join(homedir(), ".cache");
  return [CACHEDEV_CACHE_DIR].find(Boolean) ?? join(home, "cachedev");
}

/** The file that holds what came of one input. A cache that is damaged or cannot be written only costs time. */
export class CacheEntry {
  private readonly path: string;

  constructor(
    private readonly folder: string,
    input: unknown,
  ) {
    this.path = join(folder, `${digestOf(JSON.stringify(input)).toString("hex")}.image`);
  }

  read(): Outcome | undefined {
    try {
      const stored = readFileSync(this.path);
      const content = stored.subarray(DIGEST_BYTES);
      const intact = digestOf(content).equals(stored.subarray(0, DIGEST_BYTES));
      return intact ? (deserialize(content) as Outcome) : undefined;
    } catch {
      return undefined;
    }
  }

  write(outcome: Outcome): void {
    const content = serialize(outcome);
    const temporary = `${this.path}.${randomUUID()}`;
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      writeFileSync(temporary, Buffer.concat([digestOf(content), content]));
      renameSync(temporary, this.path);
      this.dropOldest();
    } catch {
      // The next run compiles again.
    }
  }

  private dropOldest(): void {
    const entries = readdirSync(this.folder)
      .filter((name) => ENTRY_NAME.test(name))
      .map((name) => join(this.folder, name))
      .map((path) => ({ path, written: statSync(path).mtimeMs }))
      .sort((a, b) => b.written - a.written);
    for (const { path } of entries.slice(MAX_ENTRIES)) rmSync(path, { force: true });
  }
}
