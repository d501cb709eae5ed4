import { contextOf, type Finding, type ReplayStep, type WitnessReplay } from "@cache-device/check";
import type { AddressRange, BusMaster } from "@cache-device/core";
import {
  alignDown,
  type AccessKind,
  type CacheEngine,
  type Memory,
  type MemoryRoute,
} from "@cache-device/core/model";

/** One byte as a cache, the memory or a transfer has it. */
export interface Cell {
  readonly value: number;
  readonly stale: boolean;
}

/** The bytes of the window, which is the address range that is pictured. A byte that is not held is `undefined`. */
export type Cells = readonly (Cell | undefined)[];

/** A cache, and the address that it tags the window with. Through aliases, one cache can hold it under two tags. */
export interface Slot {
  readonly cache: CacheEngine;
  readonly tag: number;
}

/** What one cache or the memory holds of the window. */
export interface Row {
  readonly name: string;
  /** Absent for the memory. */
  readonly slot?: Slot;
  readonly cells: Cells;
  readonly dirty: boolean;
  readonly locked: boolean;
  /** Whether an MMU maps the cache's tag to another page than the window's at this step. */
  readonly elsewhere: boolean;
  /** How many lines the whole cache has written back so far. */
  readonly writeBacks: number;
}

export interface Transfer {
  readonly kind: AccessKind;
  readonly master: BusMaster;
  readonly address: number;
  readonly route: MemoryRoute;
  readonly bytes: Uint8Array;
}

/** What a step of a witness made the model do. */
export type Action =
  | Transfer
  | { readonly kind: "maintenance"; readonly cache: string; readonly operation: string }
  | { readonly kind: "eviction"; readonly cache: string }
  | { readonly kind: "start" | "settings" | "other" };

/** The window after a step. */
export interface ReplayFrame {
  readonly action: Action;
  /** The witness steps shown: usually one, several if they all change settings, and none in the first frame. */
  readonly steps: readonly ReplayStep[];
  /** Inner caches first, and the memory last. */
  readonly rows: readonly Row[];
  /** The bytes that the step wrote or read. */
  readonly moved: Cells;
  /** The row that answered a read. */
  readonly server: Row | undefined;
  /** Per byte, what a read should get, and whether the witness has written it. */
  readonly correct: readonly (Cell & { readonly written: boolean })[];
}

/** A witness as it ran on the model, seen through the cache line that goes wrong. */
export interface Timeline {
  /** The physical addresses that are pictured, on the board that was checked. */
  readonly window: AddressRange;
  /** Added to a physical address of the replay, it gives the checked board's. Not 0 if the witness skips a remap. */
  readonly shift: number;
  /** The longest line size among the caches that the witness meets. */
  readonly lineSize: number;
  readonly frames: readonly ReplayFrame[];
}

const MAX_WINDOW_SIZE = 128;

export const isTransfer = (action: Action): action is Transfer => "route" in action;
export const physicalOf = ({ address, route }: Transfer): number => address + route.physicalOffset;

/** Runs a witness, and gives each step with the first thing that it made the model do. */
function* play({ board, steps }: WitnessReplay): Generator<[ReplayStep, Action]> {
  const { activity } = board.hardware;
  const actions: Action[] = [];
  activity.observe({
    accessEnded: ({ kind, master, address, route, bytes, offset, size }) =>
      actions.push({ kind, master, address, route, bytes: bytes.slice(offset, offset + size) }),
    maintenance: ({ name }, operation) =>
      actions.push({
        kind: "maintenance",
        cache: name,
        operation: activity.driverCall?.operation ?? operation,
      }),
    eviction: ({ name }) => actions.push({ kind: "eviction", cache: name }),
  });
  for (const step of steps) {
    const [action = { kind: "other" }] = actions.splice(0);
    yield [step, step.setting ? { kind: "settings" } : action];
  }
}

/** Records what each cache and the memory hold of the window while a witness is replayed. */
class FrameRecorder {
  private readonly slots: Slot[];
  private readonly memory: Memory;
  private correct: ReplayFrame["correct"];

  constructor(
    private readonly replay: WitnessReplay,
    private readonly window: AddressRange,
    private readonly lineSize: number,
    transfers: readonly Transfer[],
  ) {
    const { caches, hardware } = replay.board;
    this.slots = caches.flatMap(({ name }) => {
      const tags = transfers.flatMap((transfer) => this.tagsOf(transfer, name));
      return [...new Set(tags)].map((tag) => ({ cache: hardware.cache(name), tag }));
    });
    this.memory = hardware.memories.get(transfers.at(-1)!.route.memory.description.name)!;
    this.correct = this.memoryRow().cells.map((cell) => ({ ...cell!, written: false }));
  }

  record(action: Action, steps: readonly ReplayStep[], before?: ReplayFrame): ReplayFrame {
    const rows = [...this.slots.map((slot) => this.cacheRow(slot)), this.memoryRow()];
    const transfer = isTransfer(action) && action.kind !== "prefetch" ? action : undefined;
    const read = transfer?.kind === "write" ? undefined : transfer;
    const moved = this.perByte((index) => {
      const value = transfer?.bytes[this.window.base + index - physicalOf(transfer)];
      if (value === undefined) return undefined;
      return { value, stale: read ? this.serverOf(read, index, rows).cells[index]!.stale : false };
    });
    if (!read)
      this.correct = this.correct.map((old, index) =>
        moved[index] ? { ...moved[index], written: true } : old,
      );
    const server = read && before && this.serverOf(read, this.indexOf(read), before.rows);
    return { action, steps, rows, moved, server, correct: this.correct };
  }

  /** A read is served by the first cache on its route that has the byte. */
  private serverOf(transfer: Transfer, index: number, rows: readonly Row[]): Row {
    const isOnRoute = ({ cache, tag }: Slot): boolean => this.tagsOf(transfer, cache.name).includes(tag);
    return rows.find(({ slot, cells }) => !slot || (cells[index] && isOnRoute(slot)))!;
  }

  /** A transfer's offset in the window. It goes by the offset in the line, since the page can differ before a remap. */
  private indexOf(transfer: Transfer): number {
    return (physicalOf(transfer) % this.lineSize) - (this.window.base % this.lineSize);
  }

  private tagsOf(transfer: Transfer, name: string): number[] {
    return transfer.route.hops
      .filter(({ cache }) => cache.name === name)
      .map(({ tagOffset }) => transfer.address + tagOffset - this.indexOf(transfer));
  }

  private cacheRow(slot: Slot): Row {
    const { cache, tag } = slot;
    const below = cache.routeBelow(tag);
    const physical = below.target === "memory" ? tag + below.physicalOffset : this.window.base;
    const lines = this.perByte((index) => cache.lineAt(tag + index));
    const cells = lines.map(
      (line, index) =>
        line && {
          value: line.bytes[tag + index - line.address]!,
          stale: this.replay.isStale(physical + index, { cache, address: tag + index }),
        },
    );
    return {
      name: cache.name,
      slot,
      cells,
      dirty: lines.some((line) => line?.dirty),
      locked: lines.some((line) => line?.locked),
      elsewhere: physical !== this.window.base,
      writeBacks: cache.statistics.writeBacks,
    };
  }

  private memoryRow(): Row {
    const { base, size } = this.window;
    const { store, physicalBase, description } = this.memory;
    const bytes = new Uint8Array(size);
    store.read(base - physicalBase, bytes, 0, size);
    const cells = Array.from(bytes, (value, index) => ({ value, stale: this.replay.isStale(base + index) }));
    return { name: description.name, cells, dirty: false, locked: false, elsewhere: false, writeBacks: 0 };
  }

  private perByte<Value>(valueAt: (index: number) => Value): Value[] {
    return Array.from({ length: this.window.size }, (_, index) => valueAt(index));
  }
}

/** Records a finding's witness, if it has one. A first replay shows which caches and addresses take part. */
export function timelineOf(finding: Finding): Timeline | undefined {
  const context = contextOf(finding);
  if (!context?.replay) return undefined;
  const { replay } = context;
  const transfers = Array.from(play(replay()), ([, action]) => action).filter(isTransfer);
  const lineSize = Math.max(
    1,
    ...transfers.flatMap(({ route }) => route.hops.map(({ cache }) => cache.lineSize)),
  );
  const size = Math.min(lineSize, MAX_WINDOW_SIZE);
  const physical = Number(finding.address) + transfers.at(-1)!.route.physicalOffset;
  const window = { base: alignDown(physical, size), size };

  const recorded = replay();
  const recorder = new FrameRecorder(recorded, window, lineSize, transfers);
  const frames = [recorder.record({ kind: "start" }, [])];
  for (const [step, action] of play(recorded)) {
    const last = frames.at(-1)!;
    const continues =
      action.kind === "settings" &&
      last.action.kind === "settings" &&
      last.steps[0]!.location === step.location;
    if (continues) frames.pop();
    frames.push(recorder.record(action, continues ? [...last.steps, step] : [step], frames.at(-1)));
  }
  const shift = context.physical - physical;
  return { window: { base: window.base + shift, size }, shift, lineSize, frames };
}
