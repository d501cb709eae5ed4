import type { AddressRange, Board } from "@cache-device/core";
import type { Access, BoardObserver, Transfer } from "@cache-device/core/model";
import { ByteSet } from "../support/byte-set.js";
import { overlaps, physicalRangesOf } from "./physical-ranges.js";

interface Move {
  readonly base: number;
  size: number;
}

const MAX_MOVES = 256;
const MAX_ITEM_SIZE = 8;
const MAX_DESCRIPTOR_SIZE = 32;

/** Remembers the physical ranges of the latest transfers, so that a fix can cover a transfer and not a whole heap. */
export class RecentMoves implements BoardObserver {
  private readonly moves: Move[] = [];
  /** The ranges of each running transfer, and the latest that it has reached outside them, such as a descriptor. */
  private readonly running = new Map<Transfer, { planned: readonly Move[]; unplanned?: Move }>();
  /** What engines have read in small pieces, and the part that they have then written outside their plan. */
  private readonly descriptors = new ByteSet();
  private readonly writtenBack = new ByteSet();

  constructor(private readonly board: Board) {}

  /** The latest range that a device has moved and that has one of `size` bytes. */
  at(physical: number, size = 1): AddressRange | undefined {
    const has = (move: Move): boolean => overlaps(move, physical, size);
    return this.moves.findLast(has) ?? [...this.running.values()].flatMap(({ planned }) => planned).find(has);
  }

  /** Whether a range holds descriptors that an engine reads and then writes its status to. */
  hasWrittenBack({ base, size }: AddressRange): boolean {
    return this.writtenBack.firstIn(base, size) !== undefined;
  }

  transferBegan(transfer: Transfer): void {
    const { master, reads = [], writes = [] } = transfer;
    const ranges = physicalRangesOf(master, [...reads, ...writes]);
    this.running.set(transfer, { planned: ranges.map((range) => this.add({ ...range })) });
  }

  transferEnded(transfer: Transfer): void {
    this.running.delete(transfer);
  }

  access({ master, kind, address, size, route }: Access): void {
    if (master.description.kind === "cpu") return;
    const { transfer } = this.board.hardware.activity;
    const base = address + route.physicalOffset;
    const state = transfer && this.running.get(transfer);
    if (!state) return void this.add({ base, size });
    if (kind === "read" && size <= MAX_DESCRIPTOR_SIZE) this.descriptors.add(base, size);
    for (const move of state.planned) if (overlaps(move, base, size)) return;
    if (size <= MAX_DESCRIPTOR_SIZE && kind === "write")
      this.writtenBack.addFrom(this.descriptors, base, size);
    // Single items that follow one another are one range. Whole descriptors and frames are each their own.
    const { unplanned } = state;
    if (unplanned && unplanned.base + unplanned.size === base && size <= MAX_ITEM_SIZE)
      unplanned.size += size;
    else state.unplanned = this.add({ base, size });
  }

  batchable(): boolean {
    return true;
  }

  private add(move: Move): Move {
    if (this.moves.push(move) === 2 * MAX_MOVES) this.moves.splice(0, MAX_MOVES);
    return move;
  }
}
