import { realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "@cache-device/core";
import { readText } from "../flags/read-text.js";
import type { Language, Settings } from "../flags/settings.js";
import { HEADER_FOLDER, type Texts } from "./own-files.js";

const MAX_FILES = 10_000;
const ROOT = "/src";
const HEADER_NAME = /\.(h|hh|hpp|hxx|c|cc|cpp|cxx|ipp|tpp|tcc|inc|inl|def)$/i;
const INCLUDE =
  /(?:^[ \t]*#[ \t]*include(?:_next)?|__has_include(?:_next)?[ \t]*\()[ \t]*["<]([^">\n]+)[">]/gm;
/** Marks a built-in header that stands in for a vendor's, since a quoted include finds the copy beside it first. */
const REPLACES = /^#pragma cachedev replace\b/m;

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

/** The C files and the headers that they name. The compiler sees these and nothing else of the host. */
export class Sources {
  /** By absolute path. */
  private readonly texts = new Map<string, string>();
  /** The headers that an `#include` names by an absolute path. */
  private readonly namedAbsolutely = new Set<string>();
  private readonly ownFolders: readonly string[];
  /** Those of all the files. */
  readonly includeFolders: readonly string[];

  constructor(
    readonly files: readonly string[],
    /** One for each file. */
    private readonly settings: readonly Settings[],
    private readonly builtIn: Texts = {},
    private readonly onRead?: (file: string) => void,
  ) {
    this.includeFolders = [...new Set(settings.flatMap(({ folders }) => folders.map(({ path }) => path)))];
    for (const file of files) {
      if (kindOf(file) !== "file")
        throw new InputError(kindOf(file) ? "it is a folder, not a C file" : "there is no such file", {
          file,
        });
    }
    // As with any C compiler, a folder that does not exist is no error.
    const folders = [...files.map((file) => dirname(file)), ...this.includeFolders];
    this.ownFolders = folders.filter((folder) => kindOf(folder)).map((folder) => realpathSync(folder));
    for (const file of files) this.addNamed(file);
    for (const { path } of settings.flatMap(({ forcedHeaders }) => forcedHeaders)) {
      if (kindOf(path) === "file") this.addNamed(path);
      else this.include(path, files[0]!);
    }
  }

  /** Adds whatever `#include "name"` could mean in a file, whatever `#if` surrounds it. Says if any is new. */
  include(name: string, from: string): boolean {
    const known = this.texts.size;
    for (const folder of [dirname(from), ...this.includeFolders]) {
      const path = resolve(folder, name);
      if (isAbsolute(name)) this.namedAbsolutely.add(path);
      if (this.texts.has(path) || !this.isHeader(path)) continue;
      this.onRead?.(path);
      const text = this.replacementOf(basename(path)) ?? readText(path);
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
      files: this.files,
      units: this.settings.map(({ language, optimization, frontEnd, folders, forcedHeaders }, index) => ({
        file: inner(this.files[index]!),
        language,
        flags: [
          `-O${optimization}`,
          ...frontEnd,
          ...folders.flatMap(({ name, path }) => [name, inner(path)]),
          ...forcedHeaders.flatMap(({ name, path }) => [name, kindOf(path) === "file" ? inner(path) : path]),
        ],
      })),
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

  private replacementOf(name: string): string | undefined {
    const text = Object.hasOwn(this.builtIn, name) ? this.builtIn[name]! : "";
    return REPLACES.test(text) ? `#line 1 "${HEADER_FOLDER}/${name}"\n${text}` : undefined;
  }

  private addNamed(file: string): void {
    this.onRead?.(file);
    const text = this.replacementOf(basename(file)) ?? readText(file);
    if (text === undefined) throw new InputError("it is a binary file, not C", { file });
    this.add(resolve(file), text);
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

/** One source file as the compiler sees it. */
export interface Unit {
  readonly file: string;
  readonly language: Language;
  /** For clang's front end. */
  readonly flags: readonly string[];
}

/** A program's files as the compiler sees them. */
export interface Snapshot {
  /** The source files, as they were given. */
  readonly files: readonly string[];
  readonly units: readonly Unit[];
  readonly texts: readonly { readonly paths: readonly string[]; readonly text: string }[];
  hostPath(path: string): string;
  /** The path by which the user knows one of the compiler's. */
  shownPath(path: string): string;
}
