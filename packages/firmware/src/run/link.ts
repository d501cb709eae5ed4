import { ConfigurationError, type Board } from "@cache-device/core";
import { formatSize } from "@cache-device/core/model";
import { paddedNumber } from "../compile/binary.js";
import type { Image, Relocation, Segment } from "../program.js";
import type { Arena } from "./arenas.js";
import { Backdoor } from "./backdoor.js";

const USUAL_SECTIONS = [".rodata", ".data", ".bss"];

const withoutDot = (section: string): string => section.replace(/^\./, "");

/** Whether a `--section` name covers a section, as `.dma` covers `.dma` and `.dma.rx`. */
export function covers(name: string, section: string | undefined): boolean {
  return section !== undefined && `${withoutDot(section)}.`.startsWith(`${withoutDot(name)}.`);
}

/** Names each placed section that the program lacks, and each section of its own that was given no place. */
export function sectionWarnings({ segments }: Image, placed: readonly string[], dataIn: string): string[] {
  const sections = [...new Set(segments.flatMap(({ section }) => section ?? []))];
  const unused = placed.filter((name) => !sections.some((section) => covers(name, section)));
  const unplaced = sections.filter(
    (section) => ![...USUAL_SECTIONS, ...placed].some((name) => covers(name, section)),
  );
  return [
    ...unused.map((name) => `the program has nothing in the section ${name}`),
    ...unplaced.map(
      (name) =>
        `the section ${name} is in "${dataIn}" with the other data. If the linker script puts it elsewhere, pass --section ${name}=MEMORY.`,
    ),
  ];
}

/** The longest line of any cache on the board. */
export function longestLine(board: Board): number {
  return Math.max(4, ...[...board.hardware.caches.values()].map(({ lineSize }) => lineSize));
}

/** Takes room that the program cannot do without. */
export function takeOrThrow(arena: Arena, what: string, size: number, align: number): number {
  const address = arena.take(size, align);
  if (address !== undefined) return address;
  const left = formatSize(Math.max(0, arena.end - arena.top));
  throw new ConfigurationError(
    `${what} (${formatSize(size)}) does not fit in "${arena.name}", which has ${left} left`,
  );
}

/** Section by section, and within each in source order. The C library's data comes last. */
function inLinkOrder(segments: readonly Segment[]): Segment[] {
  const ordered = segments.toSorted((a, b) => a.order - b.order);
  const sections = new Set([...USUAL_SECTIONS, ...ordered.map(({ section }) => section)]);
  return [...sections].flatMap((section) => ordered.filter((segment) => segment.section === section));
}

/** Puts the image's data in the board's memories, and gives its code with their addresses filled in. */
export function link(
  image: Image,
  board: Board,
  arenaOf: (section: string | undefined) => Arena,
  /** Gives a variable that no file defines. It is asked once all the others have their places. */
  addressOfSymbol: (name: string) => number,
): Uint8Array {
  const addresses = new Map<Segment, number>();
  const ordered = inLinkOrder(image.segments);
  ordered.forEach((segment, index) => {
    const { name, section, size } = segment;
    const startsSection = index === 0 || ordered[index - 1]!.section !== section;
    // A section is as aligned as its strictest member. The C library must not share a line with the program.
    const members = startsSection ? ordered.filter((other) => other.section === section) : [segment];
    const least = startsSection && section === undefined ? longestLine(board) : 1;
    const align = members.reduce((most, member) => Math.max(most, member.align), least);
    const address = takeOrThrow(
      arenaOf(section),
      name === undefined ? "a constant" : `"${name}"`,
      size,
      align,
    );
    addresses.set(segment, address);
    if (name !== undefined && size > 0) board.reserve({ name, address, size });
  });

  const addressOf = ({ target, offset }: Relocation): number =>
    offset + (typeof target === "string" ? addressOfSymbol(target) : addresses.get(image.segments[target]!)!);
  const backdoor = new Backdoor(board.cpu);
  for (const [{ bytes, size, relocations }, address] of addresses) {
    const contents = Buffer.alloc(size);
    contents.set(bytes);
    for (const relocation of relocations)
      contents.writeUInt32LE(addressOf(relocation) >>> 0, relocation.position);
    backdoor.load(address, contents);
  }

  const code = Uint8Array.from(image.code);
  for (const relocation of image.relocations)
    code.set(paddedNumber(addressOf(relocation)), relocation.position);
  return code;
}
