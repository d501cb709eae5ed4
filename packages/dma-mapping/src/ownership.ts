import type { AddressRange, Board, BusMaster, SourceLocation } from "@cache-device/core";
import {
  BATCH_SIZE,
  intersect,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type DiagnosticNote,
  type DmaCall,
} from "@cache-device/core/model";
import { extentOf, physicalPart } from "./extent.js";
import { historyOf, misuse, nameOf, permits, type Entry, type Misuse } from "./mapping.js";
import { RangeMap } from "./range-map.js";

/** Who may touch some bytes of an entry. After an unmap it is the CPU, and coherent memory is always both's. */
export type Owner = "cpu" | "device" | "both";

interface Claim {
  readonly entry: Entry;
  readonly owner: Owner;
  /** The sync that made it so, if one did. */
  readonly sync?: Sync;
}

interface Sync {
  readonly location: SourceLocation | undefined;
  /** A CPU has written some of the bytes that it covers. */
  modified: boolean;
}

type Complaint = Pick<Misuse, "message" | "fix" | "related">;

const VERBS = { read: "reads", write: "writes", fetch: "fetches from", prefetch: "prefetches" } as const;

const isLive = ({ entry }: Claim): boolean => !entry.mapping.unmapped;
const isDevices = ({ owner }: Claim): boolean => owner === "device";

/**
 * Whether the CPU has the bytes of a receive buffer only to read them. Linux's DMA guide lets the device go on
 * receiving into those with no sync for the device.
 */
const isReadOnly = ({ entry, owner, sync }: Claim): boolean =>
  owner === "cpu" && sync?.modified === false && entry.mapping.direction !== "to-device";

function storyOf({ entry, owner, sync }: Claim): DiagnosticNote[] {
  const message = `it is synced for the ${owner === "cpu" ? "CPU" : "device"} here`;
  return [...historyOf(entry), ...(sync ? [{ location: sync.location, message }] : [])];
}

function judgeCpu({ master, kind }: Access, claims: readonly Claim[]): Complaint | undefined {
  const claim = claims.find(isDevices);
  if (!claim) return undefined;
  return {
    message: `${master.name} ${VERBS[kind]} ${nameOf(claim.entry)} while the device owns it`,
    fix:
      kind === "write"
        ? "Write the buffer before mapping it, or between a sync for the CPU and a sync for the device."
        : "Sync these bytes for the CPU, or unmap the buffer, before the CPU reads them.",
    related: storyOf(claim),
  };
}

/** Bytes may be mapped more than once, and one mapping that allows the access is enough. */
function judgeDevice({ master, kind }: Access, all: readonly Claim[]): Complaint | undefined {
  const claims = all.filter(({ entry }) => entry.mapping.device.master === master);
  if (
    claims.some(
      (claim) =>
        (claim.owner !== "cpu" || isReadOnly(claim)) && permits(claim.entry.mapping, kind === "write"),
    )
  )
    return undefined;
  const claim = claims.findLast(isDevices) ?? claims.findLast(isLive) ?? claims.at(-1);
  if (!claim) return undefined;
  const { mapping } = claim.entry;
  const act = `${master.name} ${VERBS[kind]} ${nameOf(claim.entry)}`;
  const related = storyOf(claim);
  if (mapping.unmapped) {
    const [done, fix] =
      mapping.kind === "coherent"
        ? ["freed", "Free the buffer only once the device has finished with it."]
        : [
            "unmapped",
            "Unmap the buffer only once the device has finished, and map it again for each new transfer.",
          ];
    return { message: `${act} after it was ${done}`, fix, related };
  }
  if (claim.owner === "cpu" && !isReadOnly(claim)) {
    const fix = "Sync the buffer for the device before the device uses it again.";
    return { message: `${act} while the CPU owns it`, fix, related };
  }
  const fix = `Map it ${kind === "write" ? "from-device" : "to-device"}, or bidirectional if data goes both ways.`;
  return { message: `${act}, which is mapped ${mapping.direction}`, fix, related };
}

/**
 * Who owns each byte that the DMA API has seen, held against every access on the board. It goes by physical
 * address, so that an alias is no way round it.
 */
export class Ownership implements BoardObserver {
  private static readonly byBoard = new WeakMap<Board, Ownership>();
  private readonly claims = new RangeMap<Claim>();
  private exempt = false;

  private constructor(private readonly board: Board) {
    board.hardware.activity.observe(this);
  }

  /** A board's devices share one, since they may hand a buffer from one to the next. */
  static of(board: Board): Ownership {
    const ownership = this.byBoard.get(board) ?? new Ownership(board);
    this.byBoard.set(board, ownership);
    return ownership;
  }

  /** Gives all of an entry to `owner`, as a map or an unmap does. Older, unmapped entries there are forgotten. */
  assign(entry: Entry, owner: Owner): void {
    this.claim({ entry, owner }, 0, entry.buffer.size, isLive);
  }

  /** Gives part of an entry to `owner`. */
  sync(entry: Entry, owner: Owner, offset: number, size: number): void {
    const sync = { location: this.board.hardware.activity.locate(), modified: false };
    this.claim({ entry, owner, sync }, offset, size, () => true);
  }

  /** Stops guarding unmapped bytes, which the driver now hands to a device by other means. */
  forget(physical: readonly AddressRange[] = []): void {
    for (const range of physical) this.claims.update(range, (claims) => claims.filter(isLive));
  }

  /** The entries in a physical range: the live ones, and the last to be unmapped. */
  entriesIn(physical: AddressRange): Entry[] {
    return [...new Set(this.claims.within(physical).map(({ entry }) => entry))];
  }

  /** Runs the library's own copies and maintenance, which happen between two owners. */
  unchecked<T>(work: () => T): T {
    const outer = this.exempt;
    this.exempt = true;
    try {
      return work();
    } finally {
      this.exempt = outer;
    }
  }

  access(access: Access): void {
    const { master, address, size } = access;
    const { physicalOffset } = access.route;
    const start = address + physicalOffset;
    if (this.exempt || access.kind === "prefetch") return;
    const judge = master.description.kind === "cpu" ? judgeCpu : judgeDevice;
    if (access.kind === "write") this.noteWrite(master, { base: start, size });
    for (let at = this.claims.after(start); at && at.start < start + size; at = this.claims.after(at.end)) {
      const complaint = judge(access, at.items);
      if (!complaint) continue;
      const first = Math.max(start, at.start);
      const bytes = { address: first - physicalOffset, size: Math.min(start + size, at.end) - first };
      this.board.hardware.activity.report(misuse({ ...complaint, ...bytes, master: master.name }));
      return;
    }
  }

  batchable({ address, route }: AccessBatch, write: boolean): boolean {
    const claims = this.claims.within({ base: address + route.physicalOffset, size: BATCH_SIZE });
    return !claims.some((claim) => isDevices(claim) || (write && isReadOnly(claim)));
  }

  dmaCall({ phase, address, size }: DmaCall): void {
    if (!this.exempt && phase === "prepare") this.forget(extentOf(this.board.cpu, address, size)?.physical);
  }

  /** A CPU's write means that a sync for the device is due. The device's takes the bytes back without one. */
  private noteWrite(master: BusMaster, written: AddressRange): void {
    for (const { entry, sync } of this.claims.within(written).filter(isReadOnly)) {
      if (master.description.kind === "cpu") sync!.modified = true;
      else if (master === entry.mapping.device.master) this.takeBack(entry, sync!, written);
    }
  }

  /** Gives the device those of the written bytes that one sync had given the CPU. */
  private takeBack(entry: Entry, sync: Sync, written: AddressRange): void {
    const taken: Claim = { entry, owner: "device" };
    let start = 0;
    for (const range of entry.target.physical) {
      const part = intersect(range, written);
      for (const extent of part ? new Set([entry.buffer, entry.target]) : []) {
        for (const physical of physicalPart(extent, start + part!.base - range.base, part!.size))
          this.update(physical, (claims) => claims.map((claim) => (claim.sync === sync ? taken : claim)));
      }
      start += range.size;
    }
  }

  private update(range: AddressRange, change: (claims: readonly Claim[]) => readonly Claim[]): void {
    this.board.hardware.activity.endBatchesAt(range.base, range.size);
    this.claims.update(range, change);
  }

  private claim(claim: Claim, offset: number, size: number, keeps: (other: Claim) => boolean): void {
    const { entry } = claim;
    for (const extent of new Set([entry.buffer, entry.target])) {
      for (const range of physicalPart(extent, offset, size)) {
        this.update(range, (claims) => [
          ...claims.filter((other) => other.entry !== entry && keeps(other)),
          claim,
        ]);
      }
    }
  }
}
