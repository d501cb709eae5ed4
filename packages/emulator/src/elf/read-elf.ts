import { InputError } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type { Elf } from "./elf.js";
import { isElf, otherImageFormat } from "./formats.js";
import { machineName } from "./machines.js";
import {
  contentsOf,
  readSectionHeaders,
  SECTION_HEADER_SIZE,
  type SectionHeader,
} from "./section-headers.js";
import { type ProgramHeader, segmentsOf } from "./segments.js";
import { readSymbols } from "./symbols.js";

/** The offsets of the fields of the file's header. */
const HEADER = {
  class: 4,
  byteOrder: 5,
  type: 16,
  machine: 18,
  entry: 24,
  programTable: 28,
  sectionTable: 32,
  programEntrySize: 42,
  programCount: 44,
  sectionEntrySize: 46,
  sectionCount: 48,
  namesIndex: 50,
} as const;
const HEADER_SIZE = 52;
const PROGRAM_HEADER_SIZE = 32;
const ET_EXEC = 2;
const PT_LOAD = 1;
const PF = { execute: 1, write: 2 } as const;
const SHN_XINDEX = 0xffff;
const ADDRESS_SPACE = 2 ** 32;
const MAX_PROGRAM_HEADERS = 1024;

const OTHER_TYPES: Readonly<Record<number, string>> = {
  1: "an object file, which has not been linked",
  3: "a shared library or a position-independent program",
  4: "a core dump",
};
const PASS_THE_ELF = "Pass the ELF file that the linker wrote (.elf, .axf or .out).";

/** Reads a firmware image. Throws an `InputError` that says why, if `bytes` are no usable one. */
export function readElf(bytes: Uint8Array, file: string): Elf {
  const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const reader = new HeaderReader(data, file);
  reader.checkKind();
  const programHeaders = reader.programHeaders();
  const headers = reader.sectionHeaders();
  const sections = headers.filter(({ takesMemory }) => takesMemory).sort((a, b) => a.address - b.address);
  const segments = segmentsOf(data, programHeaders, sections, reader.headersEnd());
  if (!segments.some((segment) => segment.bytes.length > 0))
    reader.refuse("This ELF file has no code or data to load. It may hold only debug information.");

  return {
    file,
    machine: data.readUInt16LE(HEADER.machine),
    entry: data.readUInt32LE(HEADER.entry),
    segments,
    sections,
    contents(name) {
      const names = [name, name.replace(".debug", ".zdebug")];
      const header = headers.find((each) => each.hasBytes && names.includes(each.name));
      return header && contentsOf(data, header);
    },
    readSymbols: (codeAddressMask) => readSymbols(data, headers, codeAddressMask),
  };
}

/** Reads the headers, and refuses a file in which they make no sense. */
class HeaderReader {
  constructor(
    private readonly data: Buffer,
    private readonly file: string,
  ) {}

  checkKind(): void {
    const { data } = this;
    if (data.length === 0) this.refuse("This file is empty.");
    if (!isElf(data)) {
      const format = otherImageFormat(data);
      this.refuse(
        format
          ? `This is ${format}, not an ELF file. ${PASS_THE_ELF}`
          : `This is not an ELF file, and a raw binary has no addresses or symbols. ${PASS_THE_ELF}`,
      );
    }
    this.need("its header", HEADER_SIZE);
    const [width, byteOrder] = [data[HEADER.class], data[HEADER.byteOrder]];
    if (width !== 1 && width !== 2) this.mangled("it is marked as neither 32-bit nor 64-bit");
    if (byteOrder !== 1 && byteOrder !== 2)
      this.mangled("it is marked as neither little-endian nor big-endian");
    const machine = machineName(
      byteOrder === 1 ? this.half(HEADER.machine) : data.readUInt16BE(HEADER.machine),
    );
    if (width === 2)
      this.refuse(`This is a 64-bit ELF file, for ${machine}. Only 32-bit firmware can be run.`);
    if (byteOrder === 2)
      this.refuse(`This is a big-endian ELF file, for ${machine}. Only little-endian firmware can be run.`);
    const type = this.half(HEADER.type);
    if (type === ET_EXEC) return;
    const other = OTHER_TYPES[type] ?? this.mangled(`its type, ${type}, is unknown`);
    this.refuse(`This is ${other}. Pass the linked firmware image.`);
  }

  /** Where the headers at the start of the file end. Some linkers put the program headers last instead. */
  headersEnd(): number {
    const tableSize = this.half(HEADER.programCount) * this.half(HEADER.programEntrySize);
    return HEADER_SIZE + (this.word(HEADER.programTable) === HEADER_SIZE ? tableSize : 0);
  }

  programHeaders(): ProgramHeader[] {
    const table = this.word(HEADER.programTable);
    const [count, entrySize] = [this.half(HEADER.programCount), this.half(HEADER.programEntrySize)];
    if (count === 0) return [];
    if (count > MAX_PROGRAM_HEADERS) this.mangled(`it claims ${count} segments`);
    if (entrySize < PROGRAM_HEADER_SIZE) this.mangled(`its program headers have ${entrySize} bytes each`);
    this.need("its program headers", table + count * entrySize);

    const headers: ProgramHeader[] = [];
    for (let index = 0; index < count; index++) {
      const field = (word: number): number => this.word(table + index * entrySize + 4 * word);
      const [offset, runAddress, loadAddress] = [field(1), field(2), field(3)];
      const [fileSize, memorySize, flags] = [field(4), field(5), field(6)];
      if (field(0) !== PT_LOAD || (memorySize === 0 && fileSize === 0)) continue;
      const name = `the segment at ${hex(loadAddress)}`;
      if (fileSize > 0) this.need(name, offset + fileSize);
      if (fileSize > memorySize) this.mangled(`${name} has more bytes than it has room for`);
      if (runAddress + memorySize > ADDRESS_SPACE || loadAddress + fileSize > ADDRESS_SPACE)
        this.mangled(`${name} runs past the last address`);
      const [writable, executable] = [(flags & PF.write) !== 0, (flags & PF.execute) !== 0];
      headers.push({ offset, runAddress, loadAddress, fileSize, memorySize, writable, executable });
    }
    return headers;
  }

  sectionHeaders(): SectionHeader[] {
    const [offset, entrySize] = [this.word(HEADER.sectionTable), this.half(HEADER.sectionEntrySize)];
    if (offset === 0) return [];
    if (entrySize < SECTION_HEADER_SIZE) this.mangled(`its section headers have ${entrySize} bytes each`);
    this.need("its section headers", offset + entrySize);
    // Numbers that are too large for the file's header are in the size and link fields of section 0.
    const count = this.half(HEADER.sectionCount) || this.word(offset + 20);
    const shortIndex = this.half(HEADER.namesIndex);
    const namesIndex = shortIndex === SHN_XINDEX ? this.word(offset + 24) : shortIndex;
    this.need("its section headers", offset + count * entrySize);

    const headers = readSectionHeaders(this.data, { offset, count, entrySize, namesIndex });
    for (const { takesMemory, address, size } of headers)
      if (takesMemory && address + size > ADDRESS_SPACE)
        this.mangled(`the section at ${hex(address)} runs past the last address`);
    return headers;
  }

  refuse(reason: string): never {
    throw new InputError(reason, { file: this.file });
  }

  private mangled(problem: string): never {
    this.refuse(`This ELF file is damaged: ${problem}.`);
  }

  private need(part: string, end: number): void {
    const { length } = this.data;
    if (end > length)
      this.refuse(
        `This ELF file is truncated or damaged: it has ${length} bytes, and needs ${end} for ${part}.`,
      );
  }

  private half(offset: number): number {
    return this.data.readUInt16LE(offset);
  }

  private word(offset: number): number {
    return this.data.readUInt32LE(offset);
  }
}
