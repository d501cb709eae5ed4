import { InputError, type AddressRange, type BusMaster, type SourceLocation } from "@cache-device/core";
import { formatSize, hex, refuseUnmodelled } from "@cache-device/core/model";
import type { ObservedRead } from "../findings/finding.js";
import { PAGE_SIZE, Paged } from "../support/paged.js";
import { DistinctBytes } from "../witness/distinct-bytes.js";
import { HeapGuard } from "./heap-guard.js";
import { LIMITS, type Timing } from "./limits.js";
import { checkSize, type Scope } from "./scope.js";
import type { StepOf } from "./step.js";

const MAX_BYTES_SHOWN = 1024;

interface Reading {
  readonly location: SourceLocation;
  readonly master: string;
  readonly range: AddressRange;
  readonly bytes: Uint8Array;
  count: number;
}

/** The read, write and fetch steps of one scenario. */
export class Accesses {
  private readonly readings = new Map<SourceLocation, Reading>();
  private readonly bytes = new DistinctBytes();
  /** One for all steps, as large as the largest needs. */
  private scratch = new Uint8Array(0);

  /** The pages of addresses that the steps reach. */
  private readonly footprint = new Paged(() => true);

  constructor(
    private readonly scope: Scope,
    private readonly timing: Timing,
  ) {}

  compile(step: StepOf<"write" | "read" | "fetch">, range: AddressRange): () => void {
    const master = this.scope.master(step.master, step.location);
    checkSize(`a ${step.kind}`, range.size, step.location);
    this.addToFootprint(range, step.location);
    if (range.size > this.scratch.length) this.scratch = new Uint8Array(range.size);
    if (step.kind === "write") return () => this.write(master, range, step.byte);
    // Only one timing has bytes to show.
    if (this.timing === "all") return () => this.read(master, range, step);

    const reading = this.noteRead(step.location, master.name, range);
    return () => {
      this.read(master, range, step);
      reading.bytes.set(this.scratch.subarray(0, reading.bytes.length));
      reading.count++;
    };
  }

  /** Gives the place for what a step reads, to show with the other reads. */
  noteRead(location: SourceLocation, master: string, range: AddressRange): Pick<Reading, "bytes" | "count"> {
    const known = this.readings.get(location);
    if (known) return known;
    const bytes = new Uint8Array(Math.min(range.size, MAX_BYTES_SHOWN));
    const reading = { location, master, range, bytes, count: 0 };
    if (this.timing === "concrete") this.readings.set(location, reading);
    return reading;
  }

  reads(): ObservedRead[] {
    const guard = new HeapGuard();
    return [...this.readings.values()]
      .filter(({ count }) => count > 0)
      .map(({ location, master, range, bytes, count }) => {
        guard.check(location);
        const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
        return {
          file: location.file,
          line: location.line,
          master,
          address: hex(range.base),
          size: range.size,
          bytes: digits,
          count,
        };
      });
  }

  private addToFootprint({ base, size }: AddressRange, location: SourceLocation): void {
    this.footprint.forEach(base, size, () => undefined);
    const limit = LIMITS.footprint[this.timing];
    if (this.footprint.pages.size * PAGE_SIZE > limit)
      throw new InputError(
        `the memory read and written is past the footprint limit of ${formatSize(limit)}`,
        location,
      );
  }

  private read(
    master: BusMaster,
    range: AddressRange,
    { kind, byte }: StepOf<"write" | "read" | "fetch">,
  ): void {
    refuseUnmodelled(master, kind, range);
    if (kind === "fetch") master.fetchInto(range.base, this.scratch, 0, range.size);
    else master.readInto(range.base, this.scratch, 0, range.size);
    if (byte !== undefined) this.expect(master, range, byte);
  }

  private write(master: BusMaster, range: AddressRange, byte: number | undefined): void {
    refuseUnmodelled(master, "write", range);
    this.bytes.write(master, range, this.scratch, byte);
  }

  private expect({ name }: BusMaster, { base, size }: AddressRange, byte: number): void {
    const bytes = this.scratch.subarray(0, size);
    const first = bytes.findIndex((value) => value !== byte);
    if (first === -1) return;
    const length = bytes.subarray(first).indexOf(byte);
    this.scope.board.hardware.activity.report({
      kind: "expectation",
      severity: "error",
      message: `${name} reads ${hex(bytes[first]!, 2)} at ${hex(base + first)}, where ${hex(byte, 2)} is expected`,
      master: name,
      address: base + first,
      size: length === -1 ? size - first : length,
    });
  }
}
