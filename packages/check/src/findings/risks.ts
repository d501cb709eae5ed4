import type { AddressRange, Board } from "@cache-device/core";
import {
  alignDown,
  alignUp,
  hex,
  intersect,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type Diagnostic,
  type DmaCall,
  type Hop,
} from "@cache-device/core/model";
import type { BufferIndex, PlacedBuffer } from "./buffer-index.js";
import { inOwnLines } from "./fixes.js";
import { ByteSet } from "../support/byte-set.js";

/** The rest of a receive buffer's first or last line. */
interface Margin extends AddressRange {
  readonly warn: (neighbour: string) => Diagnostic;
}

/** Transfers that software has prepared, and that a device may still be writing. */
const MAX_PREPARED = 64;

/** Warns of what is legal but risky: a receive buffer that shares a line with live data, and stores to flash. */
export class Risks implements BoardObserver {
  private readonly usedByCpu = new ByteSet();
  /** By the receive buffer's first and last address. */
  private readonly margins = new Map<string, Margin[]>();
  private readonly examined = new Set<PlacedBuffer>();
  private readonly prepared: AddressRange[] = [];

  constructor(
    private readonly board: Board,
    private readonly buffers: BufferIndex,
  ) {}

  dmaCall({ phase, direction, address, size }: DmaCall): void {
    if (phase !== "prepare" || direction === "to-device") return;
    if (this.prepared.push({ base: address, size }) > MAX_PREPARED) this.prepared.shift();
  }

  access(access: Access): void {
    const { master, kind, address, size, route } = access;
    const role = master.description.kind;
    if (role === "cpu" && kind !== "prefetch") this.usedByCpu.add(address + route.physicalOffset, size);
    if (kind !== "write" || role === "flash") return;
    if (role === "dma" && !this.board.hardware.activity.snooping) this.examine(access);
    const { name, kind: memoryKind } = route.memory.description;
    if (memoryKind !== "flash") return;
    for (const model of this.board.hardware.models.values()) if (model.isProgrammingFlash?.()) return;
    this.board.hardware.activity.warn({
      kind: "write-to-flash",
      message: `${master.name} stores to ${name}, which the model allows but a flash chip does not`,
      fix: "Program flash through its controller, which is the `flash` master.",
    });
  }

  batchable({ route }: AccessBatch, write: boolean): boolean {
    return !write || route.memory.description.kind !== "flash";
  }

  batchEnded({ address, route, read, written }: AccessBatch): void {
    this.usedByCpu.addMask(address + route.physicalOffset, read | written);
  }

  /** A neighbour counts as live if the CPU uses it at any time, before the transfer or after. */
  outstanding(): Diagnostic[] {
    return [...this.margins.values()].flatMap((margins) => {
      for (const { base, size, warn } of margins) {
        const used = this.usedByCpu.firstIn(base, size);
        if (used !== undefined) return [warn(this.buffers.at(used)?.name ?? "other data")];
      }
      return [];
    });
  }

  private examine({ master, address, route }: Access): void {
    const declared = this.buffers.at(address + route.physicalOffset);
    if (declared && this.examined.has(declared)) return;
    if (declared) this.examined.add(declared);
    const prepared = declared
      ? undefined
      : this.prepared.findLast((range) => intersect(range, { base: address, size: 1 }));
    const buffer =
      declared ??
      (prepared && { name: undefined, base: prepared.base + route.physicalOffset, size: prepared.size });
    if (!buffer) return;
    const { base, size } = buffer;
    const hop = this.widestPrivateHop(address, route.hops);
    if (!hop || this.margins.has(`${base} ${size}`)) return;

    const { name: cache, lineSize } = hop.cache;
    const start = base - route.physicalOffset;
    // Software that skips to the first whole line has aligned a larger block by hand.
    if (address > start && address === alignUp(start, lineSize)) return;
    const subject = buffer.name ?? `at ${hex(start)}`;
    const location = this.board.hardware.activity.locate();
    const warn = (neighbour: string): Diagnostic => ({
      kind: "shared-line",
      severity: "warning",
      message: `the receive buffer ${subject} shares a line of ${cache} with ${neighbour}, so a CPU write there during a transfer can corrupt both`,
      fix: `Put ${inOwnLines(buffer.name ?? "the buffer", lineSize)}`,
      location,
      master: master.name,
      address: start,
      size,
    });
    const head = { base: alignDown(base, lineSize), size: base % lineSize, warn };
    const tail = { base: base + size, size: alignUp(base + size, lineSize) - base - size, warn };
    if (head.size + tail.size > 0) this.margins.set(`${base} ${size}`, [head, tail]);
  }

  /** The write-back cache with the largest lines that a CPU goes through and the device does not. */
  private widestPrivateHop(address: number, shared: readonly Hop[]): Hop | undefined {
    return [...this.board.hardware.masters.values()]
      .flatMap((master) => {
        const route = master.routeAt(address);
        return master.description.kind === "cpu" && route.target === "memory" ? route.hops : [];
      })
      .filter(({ cache, policy }) => policy.writeBack && !shared.some((hop) => hop.cache === cache))
      .sort((a, b) => b.cache.lineSize - a.cache.lineSize)[0];
  }
}
