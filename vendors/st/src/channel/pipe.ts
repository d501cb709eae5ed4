import type { AddressRange, BusMaster } from "@cache-device/core";

/** One port of a channel. */
export interface Port {
  readonly address: number;
  /** The bytes of one access. */
  readonly size: number;
  /** What is added to the address after each access. */
  readonly step: number;
}

/** The bytes of an access, by the value of a PSIZE or MSIZE field. */
export function sizeOf(code: number): number {
  return 2 ** Math.min(code, 2);
}

/** The addresses that a port covers while `bytes` pass through it. */
export function rangeOf({ address, size, step }: Port, bytes: number): AddressRange {
  return { base: address, size: (Math.ceil(bytes / size) - 1) * step + size };
}

/** The bytes of one lap of a channel, on their way from its source to its destination. */
export class Pipe {
  /** Bytes that have entered, and that have left. */
  private taken = 0;
  private given = 0;
  private readonly bytes: Uint8Array;
  /** The bytes that one access to the source adds. */
  private readonly intake: number;

  /** With `resizes`, each item is cut or zero-extended to the destination's size. Otherwise bytes are packed. */
  constructor(
    private readonly master: BusMaster,
    private readonly source: Port,
    private readonly destination: Port,
    readonly size: number,
    resizes: boolean,
  ) {
    this.intake = resizes ? destination.size : source.size;
    // A last item that is only partly there still takes a whole access.
    this.bytes = new Uint8Array(size + Math.max(source.size, destination.size));
  }

  get held(): number {
    return this.taken - this.given;
  }

  get delivered(): number {
    return this.given;
  }

  /** Reads the source until `end` bytes of the lap have entered. */
  takeUpTo(end: number): void {
    const { master, source, intake, bytes } = this;
    while (this.taken < Math.min(end, this.size)) {
      const address = source.address + (this.taken / intake) * source.step;
      // Items that follow one another make one access, so that a finding covers them all.
      const isRun = source.step === source.size && intake === source.size;
      const count = isRun ? Math.ceil((Math.min(end, this.size) - this.taken) / intake) : 1;
      master.readInto(address >>> 0, bytes, this.taken, count * source.size);
      this.taken += count * intake;
    }
  }

  /** Writes the destination until `end` bytes of the lap have left, or all that have entered. */
  giveUpTo(end: number): void {
    const { master, destination, bytes } = this;
    const last = Math.min(end, this.taken, this.size);
    while (this.given < last) {
      const address = destination.address + (this.given / destination.size) * destination.step;
      const count =
        destination.step === destination.size ? Math.ceil((last - this.given) / destination.size) : 1;
      master.write(address >>> 0, bytes, this.given, count * destination.size);
      this.given += count * destination.size;
    }
  }
}
