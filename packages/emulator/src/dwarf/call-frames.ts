import type { ByteReader } from "../elf/byte-reader.js";
import type { AddressRange } from "../elf/range-index.js";
import { ADDRESS_SIZE } from "./constants.js";
import { type DebugSections, takeRecord } from "./sections.js";

/** The parts of a `DW_EH_PE_` value, which says how `.eh_frame` stores a pointer. */
const Pointer = { absolute: 0, formatMask: 0x0f, signed: 0x08, baseMask: 0x70, pcRelative: 0x10 } as const;
const DEBUG_FRAME_CIE_ID = 0xffffffff;

/** A common information entry (CIE): what the descriptions of several functions share. */
export interface CommonInformation {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnColumn: number;
  readonly pointerEncoding: number;
  readonly hasAugmentationData: boolean;
  readonly instructions: ByteReader;
}

/** A frame description entry (FDE): how to find the caller from anywhere in one function. */
export interface FrameDescription extends AddressRange {
  readonly common: CommonInformation;
  readonly instructions: ByteReader;
}

/** The descriptions of `.debug_frame`, then those of `.eh_frame`, each in the order of the file. */
export function readFrameDescriptions(sections: DebugSections): FrameDescription[] {
  const descriptions: FrameDescription[] = [];
  const ehAddress = sections.elf.sections.find(({ name }) => name === ".eh_frame")?.address ?? 0;
  sections.attempt(() => readSection(sections, sections.open(".debug_frame"), undefined, descriptions));
  sections.attempt(() => readSection(sections, sections.open(".eh_frame"), ehAddress, descriptions));
  return descriptions;
}

/** `ehAddress` is where `.eh_frame` is in memory, and `undefined` for `.debug_frame`. */
function readSection(
  sections: DebugSections,
  reader: ByteReader,
  ehAddress: number | undefined,
  descriptions: FrameDescription[],
): void {
  const commons = new Map<number, CommonInformation | undefined>();
  while (!reader.atEnd) {
    const { body, offsetSize } = takeRecord(reader);
    if (body.atEnd) continue;
    const idOffset = body.offset;
    const id = body.unsigned(offsetSize);
    if (ehAddress === undefined ? id >= DEBUG_FRAME_CIE_ID : id === 0) continue;

    const commonOffset = ehAddress === undefined ? id : idOffset - id;
    if (!commons.has(commonOffset))
      commons.set(
        commonOffset,
        sections.attempt(() => readCommonInformation(reader.at(commonOffset))),
      );
    const common = commons.get(commonOffset);
    if (!common) continue;
    const isRelative = (common.pointerEncoding & Pointer.baseMask) === Pointer.pcRelative;
    const base = isRelative ? (ehAddress ?? 0) + body.offset : 0;
    const start = (base + readPointer(body, common.pointerEncoding)) >>> 0;
    const end = start + readPointer(body, common.pointerEncoding);
    if (common.hasAugmentationData) body.skip(body.uleb());
    descriptions.push({ start, end, common, instructions: body });
  }
}

function readCommonInformation(reader: ByteReader): CommonInformation {
  const { body, offsetSize } = takeRecord(reader);
  body.skip(offsetSize);
  const version = body.u8();
  const augmentation = body.string();
  const hasAugmentationData = augmentation.startsWith("z");
  // "armcc+" is how Arm Compiler 5 says that it follows the standard.
  if (!hasAugmentationData && augmentation !== "" && augmentation !== "armcc+")
    body.fail("has an unknown extension");
  if (version >= 4) body.skip(2); // The sizes of an address and a segment selector
  const codeAlignment = body.uleb();
  const dataAlignment = body.sleb();
  const returnColumn = version === 1 ? body.u8() : body.uleb();
  const pointerEncoding = hasAugmentationData
    ? readPointerEncoding(augmentation, body.take(body.uleb()))
    : Pointer.absolute;
  return {
    codeAlignment,
    dataAlignment,
    returnColumn,
    pointerEncoding,
    hasAugmentationData,
    instructions: body,
  };
}

/** Each letter of an augmentation stands for a field of its data. R is the encoding of the code's addresses. */
function readPointerEncoding(augmentation: string, data: ByteReader): number {
  for (const letter of augmentation) {
    if (letter === "R") return data.u8();
    if (letter === "L") data.skip(1);
    else if (letter === "P") readPointer(data, data.u8());
  }
  return Pointer.absolute;
}

function readPointer(reader: ByteReader, encoding: number): number {
  const isSigned = (encoding & Pointer.signed) !== 0;
  const format = encoding & Pointer.formatMask & ~Pointer.signed;
  if (format === 1) return isSigned ? reader.sleb() : reader.uleb();
  const size = [ADDRESS_SIZE, undefined, 2, 4][format] ?? reader.fail("has an unknown kind of pointer");
  return isSigned ? reader.signed(size) : reader.unsigned(size);
}
