import type { Segment } from "./elf.js";
import type { SectionHeader } from "./section-headers.js";

/** A loadable entry of the program header table. */
export interface ProgramHeader extends Omit<Segment, "bytes"> {
  readonly offset: number;
  readonly fileSize: number;
}

const NO_BYTES = new Uint8Array(0);

/**
 * Turns program headers into what a programmer would write to the chip.
 * `sections` are those that take memory, and the file's own headers end at `headersEnd`.
 */
export function segmentsOf(
  data: Uint8Array,
  headers: readonly ProgramHeader[],
  sections: readonly SectionHeader[],
  headersEnd: number,
): Segment[] {
  // Some linkers leave every physical address zero, to say that they have none.
  const hasLoadAddresses =
    headers.some(({ loadAddress }) => loadAddress !== 0) ||
    headers.filter(({ fileSize }) => fileSize > 0).length < 2;
  const segments: Segment[] = [];
  let isScatterLoaded = false;

  for (const given of headers) {
    const header = hasLoadAddresses ? given : { ...given, loadAddress: given.runAddress };
    const stored = sections
      .filter(({ hasBytes, offset }) => hasBytes && isWithin(offset, header.offset, header.fileSize))
      .sort((a, b) => a.offset - b.offset);
    if (isLoadRegion(header, stored, sections)) {
      isScatterLoaded = true;
      segments.push(...splitBySection(data, header, stored));
      continue;
    }
    const coversHeaders = header.fileSize > 0 && header.offset < headersEnd;
    const skipped = !coversHeaders
      ? 0
      : sections.length > 0
        ? distanceToFirstSection(header, sections)
        : distanceToFirstWord(data, header, headersEnd);
    if (skipped < header.memorySize) segments.push(withoutStart(data, header, skipped));
  }

  if (!isScatterLoaded) return segments;
  const reserved = sections.filter(
    ({ hasBytes, address }) =>
      !hasBytes && !segments.some(({ runAddress, memorySize }) => isWithin(address, runAddress, memorySize)),
  );
  return [...segments, ...reserved.map((section) => segmentFor(section, section.address, NO_BYTES))];
}

function isWithin(value: number, start: number, size: number): boolean {
  return value >= start && value < start + size;
}

/** GNU ld stretches a segment down to a page boundary to take in the file's headers, often below the start of flash. */
function distanceToFirstSection(header: ProgramHeader, sections: readonly SectionHeader[]): number {
  const first = sections.find(({ address, offset, hasBytes }) =>
    hasBytes
      ? isWithin(offset, header.offset, header.fileSize)
      : isWithin(address, header.runAddress + header.fileSize, header.memorySize - header.fileSize),
  );
  return first ? first.address - header.runAddress : header.memorySize;
}

/** With no section table, the program is taken to start where the zeroes after the headers end. */
function distanceToFirstWord(data: Uint8Array, header: ProgramHeader, headersEnd: number): number {
  let offset = headersEnd;
  while (offset < header.offset + header.fileSize && data[offset] === 0) offset++;
  return Math.max(0, offset - (offset % 4) - header.offset);
}

function withoutStart(data: Uint8Array, header: ProgramHeader, skipped: number): Segment {
  return {
    loadAddress: header.loadAddress + skipped,
    runAddress: header.runAddress + skipped,
    bytes: data.subarray(header.offset + skipped, header.offset + header.fileSize),
    memorySize: header.memorySize - skipped,
    writable: header.writable,
    executable: header.executable,
  };
}

/** Arm's linker writes one header for a whole load region. Only the sections say where each part of it runs. */
function isLoadRegion(
  header: ProgramHeader,
  stored: readonly SectionHeader[],
  all: readonly SectionHeader[],
): boolean {
  const { runAddress, fileSize, memorySize } = header;
  if (stored.some(({ address, offset }) => address - offset !== runAddress - header.offset)) return true;
  const reservesMemory = stored.length > 0 && memorySize > fileSize;
  const isReservedHere = ({ hasBytes, address }: SectionHeader): boolean =>
    !hasBytes && isWithin(address, runAddress, memorySize);
  return reservesMemory && all.some(({ hasBytes }) => !hasBytes) && !all.some(isReservedHere);
}

function splitBySection(
  data: Uint8Array,
  header: ProgramHeader,
  stored: readonly SectionHeader[],
): Segment[] {
  return stored.map((section, index) => {
    const end = stored[index + 1]?.offset ?? header.offset + header.fileSize;
    const loadAddress = header.loadAddress + section.offset - header.offset;
    return segmentFor(section, loadAddress, data.subarray(section.offset, end));
  });
}

function segmentFor(section: SectionHeader, loadAddress: number, bytes: Uint8Array): Segment {
  const { address, size, writable, executable } = section;
  return { loadAddress, runAddress: address, bytes, memorySize: size, writable, executable };
}
