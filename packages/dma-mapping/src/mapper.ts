import { ConfigurationError, Result, type DmaDirection, type MemoryBuffer } from "@cache-device/core";
import { formatSize, hex, type Activity } from "@cache-device/core/model";
import { bypassedHops, extentOf, longestLine, wholeLines, type Extent } from "./extent.js";
import { Maintenance } from "./maintenance.js";
import type { MappingTable } from "./mapping-table.js";
import {
  DMA_MAPPING_ERROR,
  historyOf,
  isDirection,
  misuse,
  nameAt,
  nameOf,
  type DmaDataDirection,
  type Entry,
  type Mapping,
  type MappingKind,
  type Misuse,
  type Placement,
} from "./mapping.js";
import { match, type Request } from "./matching.js";
import type { DeviceSetup } from "./options.js";
import { Ownership } from "./ownership.js";
import { Placer } from "./placer.js";
import { PrefillWatch } from "./prefill.js";

/** The side that a sync or an unmap gives bytes to. */
export type Side = "cpu" | "device";

/** A call on one buffer by its DMA address, or on a list by its first buffer. */
export type Subject =
  | {
      readonly kind: Exclude<MappingKind, "scatter-gather">;
      readonly dmaAddress: number;
      readonly size: number;
    }
  | { readonly kind: "scatter-gather"; readonly list: readonly MemoryBuffer[]; readonly count: number };

/** The bytes of an entry that a call covers. */
interface Part {
  readonly entry: Entry;
  readonly offset: number;
  readonly size: number;
}

const firstFailure = (results: readonly Result[]): Result =>
  results.find((result) => result !== Result.OK) ?? Result.OK;
const wholeOf = (entry: Entry): Part => ({ entry, offset: 0, size: entry.buffer.size });

/** The life of a mapping, the same for every kind. A wrong call is reported, then done as far as it can be. */
export class Mapper {
  private readonly activity: Activity;
  private readonly ownership: Ownership;
  private readonly maintenance: Maintenance;
  private readonly placer: Placer;
  private readonly prefills: PrefillWatch;

  constructor(
    private readonly device: DeviceSetup,
    private readonly table: MappingTable,
  ) {
    this.activity = device.board.hardware.activity;
    this.ownership = Ownership.of(device.board);
    this.maintenance = new Maintenance(device);
    this.placer = new Placer(device);
    this.prefills = PrefillWatch.of(device.board);
  }

  /** Maps all the buffers or none. */
  map(kind: MappingKind, buffers: readonly MemoryBuffer[], direction: DmaDataDirection): Mapping | undefined {
    if (!this.accepts(direction)) return undefined;
    const placements: Placement[] = [];
    for (const { address, size } of buffers) {
      const buffer = this.memoryAt(address, size);
      const placement = buffer && this.placer.streaming(buffer);
      if (!placement) break;
      placements.push(placement);
    }
    const mapping =
      placements.length === buffers.length ? this.table.add(kind, direction, placements) : undefined;
    if (!mapping) {
      for (const { release } of placements) release?.();
      return undefined;
    }

    const results = mapping.entries.map((entry) => {
      // A receive buffer is copied too, so that bytes which the device leaves alone come back unchanged.
      if (direction === "from-device") this.bounce(wholeOf(entry), "device");
      return this.handOver(wholeOf(entry), "device", direction);
    });
    if (firstFailure(results) !== Result.OK) {
      this.table.remove(mapping);
      return undefined;
    }
    this.warnOfSharedLine(mapping);
    for (const entry of mapping.entries) this.ownership.assign(entry, "device");
    return mapping;
  }

  /** Zeroed memory that both sides own. */
  allocate(size: number, memory: string | undefined): Entry {
    if (!Number.isSafeInteger(size) || size < 1)
      throw new ConfigurationError(`a coherent buffer's size must be 1 or more, not ${size}`);
    const placement = this.placer.coherent(size, memory);
    const entry = this.table.add("coherent", "bidirectional", [placement])?.entries[0];
    if (!entry) {
      placement.release?.();
      throw new ConfigurationError(`the IOMMU has no room for ${formatSize(size)} within the device's mask`);
    }
    const { buffer, target } = entry;
    this.ownership.unchecked(() => {
      // A line left dirty under the cached address would land on top of what is written under the alias.
      if (buffer.address !== target.address) {
        const lines = wholeLines({ base: target.address, size }, this.lineSizeOf(target));
        this.maintenance.run("prepare", "from-device", { address: lines.base, size: lines.size });
      }
      this.device.cpu.write(buffer.address, new Uint8Array(size));
    });
    this.ownership.assign(entry, "both");
    return entry;
  }

  unmap(subject: Subject, direction: DmaDataDirection): Result {
    const { mapping, parts } = this.find("unmap", subject, direction) ?? {};
    if (!mapping || !parts) return Result.EINVAL;
    if (mapping.untested) this.activity.report(this.table.untested(mapping));
    const results = parts.map((part) => this.handOver(part, "cpu", direction));
    this.table.remove(mapping);
    for (const entry of mapping.entries) this.ownership.assign(entry, "cpu");
    return firstFailure(results);
  }

  sync(subject: Subject, side: Side, direction: DmaDataDirection): Result {
    const found = this.find("sync", subject, direction);
    if (!found) return Result.EINVAL;
    return firstFailure(
      found.parts.map((part) => {
        this.ownership.sync(part.entry, side, part.offset, part.size);
        return this.handOver(part, side, direction);
      }),
    );
  }

  cacheSync(address: number, size: number, direction: DmaDataDirection): Result {
    if (!this.accepts(direction)) return Result.EINVAL;
    const buffer = this.memoryAt(address, size);
    if (!buffer) return Result.EINVAL;
    this.ownership.forget(buffer.physical);
    return this.maintenance.cacheSync(buffer, direction);
  }

  /** This device's entries whose buffers hold the byte at a CPU address, each with that byte's offset. */
  entriesAt(address: number): Map<Entry, number> {
    const found = new Map<Entry, number>();
    const byte = extentOf(this.device.cpu, address, 1)?.physical[0];
    if (!byte) return found;
    for (const entry of this.ownership.entriesIn(byte)) {
      if (entry.mapping.device !== this.device) continue;
      let offset = 0;
      for (const { base, size } of entry.buffer.physical) {
        if (byte.base >= base && byte.base < base + size) found.set(entry, offset + byte.base - base);
        offset += size;
      }
    }
    return found;
  }

  report(details: Misuse): void {
    this.activity.report(misuse(details));
  }

  /** The mapping that a call means, and the bytes of it that the call covers. */
  private find(
    action: Request["action"],
    subject: Subject,
    direction: DmaDataDirection,
  ): { mapping: Mapping; parts: Part[] } | undefined {
    const listed = subject.kind === "scatter-gather";
    const address = listed ? (subject.list[0]?.address ?? 0) : subject.dmaAddress;
    const offsets = listed
      ? this.entriesAt(address)
      : new Map(this.table.at(address).map((entry) => [entry, address - entry.dmaAddress]));
    const offsetIn = (entry: Entry): number => offsets.get(entry)!;
    const { entry, problems } = match(
      { ...subject, action, direction, offsetIn },
      [...offsets.keys()],
      () => {
        if (address === DMA_MAPPING_ERROR) return "DMA_MAPPING_ERROR";
        return this.device.iommu && !listed ? hex(address) : nameAt(this.device.board, address);
      },
    );
    for (const problem of problems) this.report(problem);
    if (!entry) return undefined;

    const { mapping } = entry;
    if (mapping.kind === "coherent") return { mapping, parts: [] };
    if (listed) return { mapping, parts: mapping.entries.slice(0, Math.max(subject.count, 0)).map(wholeOf) };
    const offset = offsetIn(entry);
    const size = Math.floor(Math.min(subject.size, entry.buffer.size - offset));
    return { mapping, parts: size > 0 ? [{ entry, offset, size }] : [] };
  }

  /** Makes what one side wrote visible to the other. It goes by the call's direction, right or wrong, as Linux does. */
  private handOver(part: Part, to: Side, direction: DmaDataDirection): Result {
    if (!isDirection(direction)) return Result.EINVAL;
    const { entry, offset, size } = part;
    if (to === "device" && direction !== "from-device") this.bounce(part, to);
    if (to === "device" && direction === "from-device") this.prefills.handOver(entry, offset, size);
    // A bounce buffer is padded to whole lines, and so has no neighbours to warn of.
    const lineSize = entry.target === entry.buffer ? 1 : this.lineSizeOf(entry.target);
    const lines = wholeLines({ base: entry.target.address, size: entry.target.size }, lineSize);
    const room = { address: lines.base, size: lines.size };
    const result = this.ownership.unchecked(() =>
      this.maintenance.run(to === "device" ? "prepare" : "complete", direction, room, offset, size),
    );
    if (to === "cpu" && direction !== "to-device") this.bounce(part, to);
    return result;
  }

  /** Has the CPU copy between a buffer and its bounce buffer, if it has one. */
  private bounce({ entry: { buffer, target }, offset, size }: Part, to: Side): void {
    if (buffer === target) return;
    const { cpu } = this.device;
    const [source, destination] = to === "device" ? [buffer, target] : [target, buffer];
    this.ownership.unchecked(() =>
      cpu.write(destination.address + offset, cpu.read(source.address + offset, size)),
    );
  }

  /** Handing either of two receive buffers on one line back and forth can drop or overwrite the other's bytes. */
  private warnOfSharedLine(mapping: Mapping): void {
    const receives = ({ mapping: { kind, direction, unmapped, device } }: Entry): boolean =>
      kind !== "coherent" && direction !== "to-device" && !unmapped && !device.coherent;
    for (const entry of mapping.entries.filter(receives)) {
      const lineSize = this.lineSizeOf(entry.target);
      if (lineSize === 1) continue;
      const other = entry.target.physical
        .flatMap((range) => this.ownership.entriesIn(wholeLines(range, lineSize)))
        .find((candidate) => receives(candidate) && candidate.target === candidate.buffer);
      if (!other) continue;
      this.activity.report({
        kind: "mappings-share-a-line",
        severity: "warning",
        message: `${nameOf(entry)} and ${nameOf(other)} are both mapped to receive, and share a cache line`,
        fix: `Align each receive buffer's address and size to ${lineSize} bytes.`,
        related: historyOf(other),
        address: entry.buffer.address,
        size: entry.buffer.size,
      });
      return;
    }
  }

  private lineSizeOf({ address, size }: Extent): number {
    return longestLine(bypassedHops(this.device.cpu, this.device.master, address, size));
  }

  private memoryAt(address: number, size: number): Extent | undefined {
    const buffer = address === 0 ? undefined : extentOf(this.device.cpu, address, size);
    if (buffer) return buffer;
    const reason =
      address === 0 ? "it is the null pointer" : size === 0 ? "it is empty" : "it is not all memory";
    this.report({
      message: `the buffer of ${formatSize(size)} at ${hex(address)} cannot be used for DMA: ${reason}`,
      fix: "Pass the address and size of a buffer in memory.",
    });
    return undefined;
  }

  private accepts(direction: string): direction is DmaDirection {
    if (isDirection(direction)) return true;
    this.report({
      message: `"${direction}" is not a direction that data can go in`,
      fix: "Pass to-device, from-device or bidirectional.",
    });
    return false;
  }
}
