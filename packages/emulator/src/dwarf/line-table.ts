import type { ByteReader } from "../elf/byte-reader.js";
import { Attribute } from "./constants.js";
import { directString, type Encoding, readForm } from "./forms.js";
import { type LineSequence, runLineProgram } from "./line-program.js";
import { type DebugSections, takeRecord } from "./sections.js";
import { sourcePath } from "./source-paths.js";
import type { Unit } from "./unit.js";

const DW_LNCT_PATH = 1;
const DW_LNCT_DIRECTORY_INDEX = 2;

interface PathEntry {
  name: string;
  directory: number;
}

/** A unit's table in `.debug_line`: its files, and the source line of each instruction. */
export class LineTable {
  private compilerFolder = "";
  /** By the numbers that the unit uses. Folder 0 is the compiler's own in every version. */
  private folders: readonly string[] = [];
  private files: (PathEntry | undefined)[] = [];
  private readonly paths = new Map<number, string>();
  private runProgram: ((into: LineSequence[]) => void) | undefined;
  private decoded: LineSequence[] | undefined;

  constructor(private readonly unit: Unit) {
    unit.sections.attempt(() => this.readHeader());
  }

  /** Every sequence before any damage, in the order of the file. */
  get sequences(): readonly LineSequence[] {
    if (this.decoded) return this.decoded;
    const sequences = (this.decoded = []);
    this.unit.sections.attempt(() => this.runProgram?.(sequences));
    return sequences;
  }

  /** The absolute path of a file. */
  path(index: number): string | undefined {
    const file = this.files[index];
    if (file && !this.paths.has(index)) {
      const parts = [this.compilerFolder, this.folders[file.directory] ?? "", file.name];
      this.paths.set(index, sourcePath(this.unit.sections.elf.file, parts));
    }
    return this.paths.get(index);
  }

  private readHeader(): void {
    const { root, sections } = this.unit;
    const offset = root.value(Attribute.stmtList)?.value;
    if (offset === undefined) return;
    const { body, offsetSize } = takeRecord(sections.open(".debug_line").at(offset));
    const version = body.u16();
    if (version < 2 || version > 5) body.fail(`has a table of DWARF version ${version}`);
    if (version === 5) body.skip(2); // The sizes of an address and a segment selector
    const header = body.take(body.unsigned(offsetSize));
    const instructionSize = header.u8();
    header.skip(version >= 4 ? 2 : 1); // Operations in an instruction, and whether rows start as statements
    const lineBase = header.signed(1);
    const lineRange = header.u8() || header.fail("has a line range of zero");
    const operandCounts = Array.from({ length: header.u8() }, (_, opcode) => (opcode > 0 ? header.u8() : 0));

    this.compilerFolder = root.string(Attribute.compDir) ?? "";
    if (version === 5) {
      const encoding = { version, offsetSize };
      const [own = "", ...others] = readPathEntries(header, encoding, sections).map(({ name }) => name);
      this.compilerFolder ||= own;
      this.folders = [own === this.compilerFolder ? "" : own, ...others];
      this.files = readPathEntries(header, encoding, sections);
    } else {
      this.folders = ["", ...readUntilEmpty(header, (name) => name)];
      this.files = [undefined, ...readUntilEmpty(header, (name) => readOldFile(header, name))];
    }
    const defineFile = (reader: ByteReader): void =>
      void this.files.push(readOldFile(reader, reader.string()));
    this.runProgram = (into) =>
      runLineProgram(body, { instructionSize, lineBase, lineRange, operandCounts, defineFile }, into);
  }
}

function readUntilEmpty<T>(reader: ByteReader, readRest: (name: string) => T): T[] {
  const items: T[] = [];
  for (let name = reader.string(); name !== ""; name = reader.string()) items.push(readRest(name));
  return items;
}

function readOldFile(reader: ByteReader, name: string): PathEntry {
  const directory = reader.uleb();
  reader.uleb(); // The file's time
  reader.uleb(); // and its size
  return { name, directory };
}

/** Reads DWARF 5's list of folders or of files, which starts by describing its own fields. */
function readPathEntries(reader: ByteReader, encoding: Encoding, sections: DebugSections): PathEntry[] {
  const fields = Array.from({ length: reader.u8() }, () => ({ content: reader.uleb(), form: reader.uleb() }));
  const count = reader.uleb();
  if (count > reader.end - reader.offset) reader.fail("lists more files than it has room for");
  return Array.from({ length: count }, () => {
    const entry = { name: "", directory: 0 };
    for (const { content, form } of fields) {
      const value = readForm(reader, form, encoding);
      if (content === DW_LNCT_PATH) entry.name = directString(sections, reader, form, value) ?? "";
      else if (content === DW_LNCT_DIRECTORY_INDEX) entry.directory = value;
    }
    return entry;
  });
}
