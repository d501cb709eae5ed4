import { ConfigurationError } from "../support/errors.js";
import { formatSize, MiB } from "../support/format.js";
import type { BusMaster } from "./bus-master.js";

/** The source or the destination of a DMA engine's channel. */
export interface DmaCursor {
  /** Moves on with each beat. */
  address: number;
  /** The bytes of one access. */
  readonly beatSize: number;
  /** The address of the beat after the one at `address`. */
  next(address: number): number;
}

const MAX_BYTES = 64 * MiB;

/** Moves the data of a DMA engine's model. Make one for each start, so that its limit counts from there. */
export class DmaMover {
  private moved = 0;

  constructor(private readonly master: BusMaster) {}

  /** Gathers `size` bytes, a whole number of beats. */
  read(source: DmaCursor, size: number): Uint8Array {
    if ((this.moved += size) > MAX_BYTES)
      throw new ConfigurationError(
        `one start moves more than the DMA transfer limit of ${formatSize(MAX_BYTES)}`,
      );
    const bytes = new Uint8Array(size);
    this.walk(source, size, (address, offset, count) => this.master.readInto(address, bytes, offset, count));
    return bytes;
  }

  /** Scatters `bytes`, a whole number of beats. */
  write(destination: DmaCursor, bytes: Uint8Array): void {
    this.walk(destination, bytes.length, (address, offset, count) =>
      this.master.write(address, bytes, offset, count),
    );
  }

  /** Beats that follow one another make one access, so that a finding covers the whole buffer. */
  private walk(
    cursor: DmaCursor,
    size: number,
    access: (address: number, offset: number, count: number) => void,
  ): void {
    for (let offset = 0; offset < size;) {
      let [count, after] = [0, cursor.address];
      do {
        count += cursor.beatSize;
        after = cursor.next(after) >>> 0;
      } while (offset + count < size && after === cursor.address + count);
      access(cursor.address, offset, count);
      cursor.address = after;
      offset += count;
    }
  }
}
