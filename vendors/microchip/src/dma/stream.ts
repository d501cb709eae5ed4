import type { AddressRange } from "@cache-device/core";
import type { DmaCursor } from "@cache-device/core/model";

/** The source or the destination of a block: where its next beat is, and how far apart its beats are. */
export class Stream {
  constructor(
    public address: number,
    private readonly beatSize: number,
    private readonly step: number,
  ) {}

  /** A cursor for the next beats, which the stream then moves past. */
  take(beats: number): DmaCursor {
    const { address, beatSize, step } = this;
    this.skip(beats * step);
    return { address, beatSize, next: (at) => at + step };
  }

  skip(bytes: number): void {
    this.address = (this.address + bytes) >>> 0;
  }

  /** The addresses that the next beats touch. Empty if there are gaps between them. */
  rangesOf(beats: number): AddressRange[] {
    const { address: base, beatSize, step } = this;
    if (beats === 0 || (beats > 1 && step !== 0 && step !== beatSize)) return [];
    return [{ base, size: step === 0 ? beatSize : beats * beatSize }];
  }
}
