import { InputError } from "@cache-device/core";
import type { EthernetFrame } from "@cache-device/core/model";

export const LINK_TYPE_ETHERNET = 1;

/** A frame as a capture records it. */
export interface PacketRecord {
  readonly linkType: number;
  /** Where its bytes are in the file, and how many were captured. */
  readonly offset: number;
  readonly size: number;
  readonly originalSize: number;
  /** The bytes at its end that are the frame check sequence. */
  readonly checkSize: number;
  /** In nanoseconds since 1970, which is too many for a number. */
  readonly time?: bigint;
}

const MIN_FRAME_SIZE = 14;
/** A jumbo frame with a VLAN tag. */
const MAX_FRAME_SIZE = 9018;
const ON_ONE_INTERFACE = "Capture on one Ethernet interface, not on all at once.";
const OTHER_LINKS = new Map([
  [113, `Linux's "any" device. ${ON_ONE_INTERFACE}`],
  [276, `Linux's "any" device. ${ON_ONE_INTERFACE}`],
]);

/** What the readers of both formats share: checked reads in the file's byte order, and the frames found so far. */
export class CaptureFile {
  isLittleEndian = true;
  readonly frames: EthernetFrame[] = [];
  private start: bigint | undefined;
  private readonly view: DataView;

  constructor(
    private readonly file: string,
    private readonly bytes: Uint8Array,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get size(): number {
    return this.bytes.length;
  }

  fail(reason: string): never {
    throw new InputError(reason, { file: this.file });
  }

  byte(offset: number): number {
    return this.view.getUint8(this.within(offset, 1));
  }

  half(offset: number): number {
    return this.view.getUint16(this.within(offset, 2), this.isLittleEndian);
  }

  word(offset: number): number {
    return this.view.getUint32(this.within(offset, 4), this.isLittleEndian);
  }

  /** Takes the byte order in which a word is one of `magics`, and gives which. */
  findByteOrder(offset: number, magics: readonly number[]): number | undefined {
    for (const order of [true, false]) {
      this.isLittleEndian = order;
      if (magics.includes(this.word(offset))) return this.word(offset);
    }
    return undefined;
  }

  /** Gives `offset`, if the file has so many bytes there. */
  within(offset: number, size: number): number {
    if (offset + size <= this.size) return offset;
    const { length } = this.frames;
    return this.fail(
      `the capture is cut short or damaged ${length ? `after frame ${length}` : "before its first frame"}`,
    );
  }

  /** Frames are numbered from 1, as Wireshark shows them. */
  add({ linkType, offset, size, originalSize, checkSize, time }: PacketRecord): void {
    const frame = `frame ${this.frames.length + 1}`;
    const length = Math.max(size, originalSize) - checkSize;
    this.within(offset, size);
    if (linkType !== LINK_TYPE_ETHERNET)
      this.fail(
        `${frame} is not from Ethernet, but from ${OTHER_LINKS.get(linkType) ?? `link type ${linkType}`}`,
      );
    if (length < MIN_FRAME_SIZE) this.fail(`${frame} is shorter than an Ethernet header`);
    if (length > MAX_FRAME_SIZE)
      this.fail(
        `${frame} has ${length} bytes, more than Ethernet carries. Capture with segmentation offload off.`,
      );
    if (size < length)
      this.fail(
        `only ${size} of the ${length} bytes of ${frame} were captured. Capture with no snapshot length.`,
      );
    this.start ??= time;
    this.frames.push({
      bytes: this.bytes.subarray(offset, offset + length),
      ...(time !== undefined && { time: Number(time - this.start!) }),
    });
  }
}
