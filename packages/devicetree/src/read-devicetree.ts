import { InputError, type Devicetree } from "@cache-device/core";
import { isBlob, readBlob } from "./blob/read-blob.js";
import { checkSize, readFromDisk, textOf, type ReadFile } from "./files.js";
import { Includes } from "./source/includes.js";
import { Parser } from "./source/parser.js";
import { Preprocessor } from "./source/preprocessor.js";
import { Scanner } from "./source/scanner.js";
import { SourceFile } from "./source/source-file.js";
import { MutableTree } from "./tree/mutable-tree.js";
import { Tree } from "./tree/tree.js";

/** How to read a devicetree. */
export interface ReadDevicetreeOptions {
  /** Where `#include` looks, as `-I`. */
  readonly includePaths?: readonly string[];
  /** Macros as `NAME` or `NAME=VALUE`, as `-D`. */
  readonly defines?: readonly string[];
  /** Source files to apply on top, in order. They see the macros of the files before them. */
  readonly overlays?: readonly string[];
  /** Reads files from somewhere other than the disk. */
  readonly readFile?: ReadFile;
  /** Gets the path of each file that is read, included ones too. */
  readonly onRead?: (path: string) => void;
}

/** Reads a `.dts` or a `.dtb`. Throws `InputError`, with the place and the cause, for a file that cannot be used. */
export function readDevicetree(file: string, options: ReadDevicetreeOptions = {}): Devicetree {
  const { includePaths = [], defines = [], overlays = [] } = options;
  const readFile: ReadFile = (path) => {
    const bytes = (options.readFile ?? readFromDisk)(path);
    if (bytes) options.onRead?.(path);
    return bytes;
  };
  const includes = new Includes(includePaths, readFile);
  const preprocessor = new Preprocessor(includes, defines);
  const read = (path: string): Uint8Array => {
    const bytes = readFile(path);
    if (!bytes) throw new InputError("there is no such file", { file: path });
    return checkSize(path, bytes);
  };
  const apply = (tree: MutableTree, path: string, bytes: Uint8Array): MutableTree => {
    if (isBlob(bytes)) throw new InputError("an overlay must be source, and this is a blob", { file: path });
    const text = preprocessor.run(new SourceFile(path, textOf(path, bytes)));
    new Parser(new Scanner(text), tree, includes).parseFile();
    return tree;
  };

  const bytes = read(file);
  const tree =
    isBlob(bytes) || /\.dtb$/i.test(file) ? readBlob(file, bytes) : apply(new MutableTree(file), file, bytes);
  for (const overlay of overlays) apply(tree, overlay, read(overlay));
  return new Tree(tree);
}
