import type { Board, SourceLocation } from "@cache-device/core";
import {
  alignDown,
  alignUp,
  BATCH_SIZE,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type CacheEngine,
  type LineOperation,
  type LineScope,
} from "@cache-device/core/model";
import { bypassedHops, legsOf } from "./extent.js";
import { nameOf, type Entry } from "./mapping.js";
import { RangeMap } from "./range-map.js";
import { UnflushedWrites } from "./unflushed-writes.js";

/** A call that gave a buffer to a device to receive into. */
interface HandOver {
  readonly entry: Entry;
  readonly location: SourceLocation | undefined;
}

/**
 * Warns of a driver that fills a receive buffer in, and later relies on the bytes that the device left alone. This
 * library flushes them when it maps from-device, as 64-bit Arm Linux does. 32-bit Arm Linux only invalidates.
 */
export class PrefillWatch implements BoardObserver {
  private static readonly byBoard = new WeakMap<Board, PrefillWatch>();
  private readonly unflushed = new UnflushedWrites();
  /** By physical address: the bytes that an invalidate would have dropped, and that nobody has written since. */
  private readonly dropped = new RangeMap<HandOver>();

  private constructor(private readonly board: Board) {
    board.hardware.activity.observe(this);
  }

  static of(board: Board): PrefillWatch {
    if (!this.byBoard.has(board)) this.byBoard.set(board, new PrefillWatch(board));
    return this.byBoard.get(board)!;
  }

  /** Call before the maintenance that gives part of an entry to its device to receive into. */
  handOver(entry: Entry, offset: number, size: number): void {
    const { cpu, master, coherent } = entry.mapping.device;
    if (coherent || entry.buffer !== entry.target) return;
    const { activity } = this.board.hardware;
    activity.endBatches();
    let handOver: HandOver | undefined;
    for (const leg of legsOf(cpu, entry.buffer.address + offset, size)) {
      for (const hop of bypassedHops(cpu, master, leg.address, leg.size)) {
        // Linux does flush a line that the buffer only partly covers.
        const base = alignUp(leg.address, hop.cache.lineSize);
        const lines = { base, size: alignDown(leg.address + leg.size, hop.cache.lineSize) - base };
        for (const run of lines.size > 0 ? this.unflushed.within(hop, lines) : []) {
          const items = [(handOver ??= { entry, location: activity.locate() })];
          this.dropped.update({ ...run, base: run.base + leg.route.physicalOffset }, () => items);
        }
      }
    }
  }

  access(access: Access): void {
    const { kind, route, address, size } = access;
    if (kind === "prefetch") return;
    if (kind === "write") this.unflushed.addRange(route, { base: address, size });
    const physical = { base: address + route.physicalOffset, size };
    const first = this.dropped.after(physical.base);
    if (!first || first.start >= physical.base + size) return;
    if (kind !== "write") this.warn(access, first.items[0]!, Math.max(first.start - physical.base, 0));
    else this.dropped.update(physical, () => []);
  }

  batchable({ address, route }: AccessBatch): boolean {
    const base = address + route.physicalOffset;
    return (this.dropped.after(base)?.start ?? Infinity) >= base + BATCH_SIZE;
  }

  batchEnded({ route, address, written }: AccessBatch): void {
    if (written !== 0) this.unflushed.add(route, address, written);
  }

  maintenance(cache: CacheEngine, operation: LineOperation, scope: LineScope): void {
    if (operation === "lock" || operation === "unlock" || operation === "invalidate-clean") return;
    this.board.hardware.activity.endBatches();
    this.unflushed.forget(cache, scope);
  }

  /** Warns once for each hand-over. */
  private warn({ master, address }: Access, handOver: HandOver, offset: number): void {
    const name = nameOf(handOver.entry);
    for (const range of handOver.entry.buffer.physical)
      this.dropped.update(range, (items) => items.filter((item) => item !== handOver));
    this.board.hardware.activity.report({
      kind: "prefilled-receive-buffer",
      severity: "warning",
      message: `${master.name} reads bytes of ${name} that the CPU wrote before the device got it, and that 32-bit Arm Linux discards`,
      fix: "Map the buffer bidirectional, or use only the bytes that the device has written.",
      related: [
        {
          location: handOver.location,
          message: `${name} goes to the device from-device here, which on 32-bit Arm invalidates it with no flush`,
        },
      ],
      master: master.name,
      address: address + offset,
    });
  }
}
