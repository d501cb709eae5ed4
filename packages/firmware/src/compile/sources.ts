import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "@cache-device/core";
import { decodeText, formatSize, MiB } from "@cache-device/core/model";

const MAX_FILE_BYTES = 16 * MiB;
const MAX_FILES = 10_000;
const ROOT = "/src";
const HEADER_NAME = /\.(h|c|inc|inl|def)$/i;
const INCLUDE =
  /(?:^[ \t]*#[ \t]*include(?:_next)?|__has_include(?:_next)?[ \t]*\()[ \t]*["<]([^">\n]+)[">]/gm;
/** A quoted include finds the copy beside `core_cm7.h` before ours, and that one is all Arm assembly. */
const REPLACED_HEADER = /(?:^|[\\/])(cmsis_compiler\.h|IfxCpu_Intrinsics\.h)$/;

function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== ".." && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const status = statSync(path);
    return status.isFile() ? "file" : status.isDirectory() ? "folder" : undefined;
  } catch {
    return undefined;
  }
}

function readText(file: string): string | undefined {
  if (statSync(file).size > MAX_FILE_BYTES)
    throw new InputError(`it is over the source size limit of ${formatSize(MAX_FILE_BYTES)}`, { file });
  try {
    return decodeText(readFileSync(file));
  } catch (error) {
    throw new InputError(`it cannot be read (${(error as NodeJS.ErrnoException).code ?? "unknown error"})`, {
      file,
    });
  }
}

/** The C files and the headers that they name. The compiler sees these and nothing else of the host. */
export class Sources {
  /** By absolute path. */
  private readonly texts = new Map<string, string>();
  /** The headers that an `#include` names by an absolute path. */
  private readonly namedAbsolutely = new Set<string>();
  private readonly ownFolders: readonly string[];

  constructor(
    readonly files: readonly string[],
    readonly includeFolders: readonly string[],
  ) {
    for (const file of files) {
      if (kindOf(file) !== "file")
        throw new InputError(kindOf(file) ? "it is a folder, not a C file" : "there is no such file", {
          file,
        });
    }
    // As with any C compiler, a folder that does not exist is no error.
    const folders = [...files.map((file) => dirname(file)), ...includeFolders];
    this.ownFolders = folders.filter((folder) => kindOf(folder)).map((folder) => realpathSync(folder));
    for (const file of files) {
      const text = readText(file);
      if (text === undefined) throw new InputError("it is a binary file, not C", { file });
      this.add(resolve(file), text);
    }
  }

  /** Adds whatever `#include "name"` could mean in a file, whatever `#if` surrounds it. Says if any is new. */
  include(name: string, from: string): boolean {
    const known = this.texts.size;
    for (const folder of [dirname(from), ...this.includeFolders]) {
      const path = resolve(folder, name);
      if (isAbsolute(name)) this.namedAbsolutely.add(path);
      if (this.texts.has(path) || !this.isHeader(path)) continue;
      const replaced = REPLACED_HEADER.exec(path)?.[1];
      const text = replaced === undefined ? readText(path) : `#include "/cachedev/include/${replaced}"\n`;
      if (text !== undefined) this.add(path, text);
    }
    return this.texts.size > known;
  }

  /** The files as they now are, under paths that do not depend on where the project lies. */
  snapshot(): Snapshot {
    let root = dirname(resolve(this.files[0]!));
    for (const path of [...this.texts.keys(), ...this.includeFolders]) {
      while (!isWithin(root, resolve(path)) && root !== dirname(root)) root = dirname(root);
    }
    const inner = (path: string): string => [ROOT, ...relative(root, resolve(path)).split(sep)].join("/");
    const hostPath = (path: string): string =>
      isWithin(ROOT, path) ? join(root, relative(ROOT, path)) : path;
    return {
      files: this.files.map(inner),
      includeFolders: this.includeFolders.map(inner),
      texts: [...this.texts].map(([path, text]) => ({
        paths: this.namedAbsolutely.has(path) ? [inner(path), path] : [inner(path)],
        text,
      })),
      hostPath,
      shownPath: (path) => this.shown(hostPath(path)),
    };
  }

  /** A C file as it was given, and a header by way of the folder that was given. */
  private shown(path: string): string {
    const given = this.files.find((file) => resolve(file) === path);
    const folders = [...this.includeFolders, ...this.files.map((file) => dirname(file))];
    const folder = folders.find((candidate) => isWithin(resolve(candidate), path)) ?? folders.at(-1)!;
    return given ?? join(folder, relative(folder, path));
  }

  /** Outside the folders that the user gave, only what is named like a header is one. */
  private isHeader(path: string): boolean {
    if (kindOf(path) !== "file") return false;
    const real = realpathSync(path);
    return HEADER_NAME.test(real) || this.ownFolders.some((folder) => isWithin(folder, real));
  }

  private add(path: string, text: string): void {
    if (this.texts.size === MAX_FILES)
      throw new InputError(`the program is over the limit of ${MAX_FILES} files`, { file: this.files[0]! });
    // Compilers for Windows take either slash.
    const portable = text.replace(INCLUDE, (directive) => directive.replaceAll("\\", "/"));
    this.texts.set(path, portable);
    for (const [, name] of portable.matchAll(INCLUDE)) this.include(name!, path);
  }
}

/** A program's files as the compiler sees them. */
export interface Snapshot {
  readonly files: readonly string[];
  readonly includeFolders: readonly string[];
  readonly texts: readonly { readonly paths: readonly string[]; readonly text: string }[];
  hostPath(path: string): string;
  /** The path by which the user knows one of the compiler's. */
  shownPath(path: string): string;
}
