import type { AddressRange, Board, BusMaster } from "@cache-device/core";
import {
  alignDown,
  BATCH_SIZE,
  type Access,
  type AccessBatch,
  type BoardObserver,
  type CacheEngine,
  type Hop,
  type LineOperation,
  type LineScope,
  type RunningProgram,
} from "@cache-device/core/model";
import { overlaps } from "./physical-ranges.js";

/** Invalidates of one cache that follow one another, as those of one call do. Addresses are the cache's tags. */
interface Invalidation {
  readonly cache: CacheEngine;
  readonly base: number;
  size: number;
  /** For a loop over sets and ways, how many operations it still needs to cover the cache. */
  remaining: number | undefined;
  /** The program's instruction count at the latest. */
  time: number;
  /** What the CPU has read since, and the lines that it has written. */
  readonly used: AddressRange[];
}

/** A device's write that the CPU has learned nothing of so far. Its addresses are physical. */
interface Landing extends AddressRange {
  readonly writer: BusMaster;
  readonly interruptions: number;
  /** The program itself has played the device since, so it knows of the write unless it is polling. */
  announced: boolean;
}

/** Enough to return from an unoptimised invalidate and load a flag, and far too few to wait for a transfer. */
const FEW_INSTRUCTIONS = 64;
/** Whatever is forgotten for these limits is judged by the exact rule. */
const MAX_INVALIDATIONS = 16;
const MAX_LANDINGS = 64;
const MAX_USES = 64;

/**
 * Lets a program poll memory. If a device's write lands in the few instructions between an invalidate and a read, and
 * nothing has told the CPU of it, then an old value is what a slightly later write would have given. So this picks
 * the timing in which the line is evicted just before the read, which then sees the new value and a new line.
 * It must hear of an access before the analysis does.
 */
export class Polling implements BoardObserver {
  private invalidations: Invalidation[] = [];
  private landings: Landing[] = [];
  /** The latest register write, and the call that made it. */
  private register = 0;
  private registerCall = -1;
  /** The registers by which invalidates have been asked for. */
  private readonly commandRegisters = new Set<number>();

  constructor(private readonly board: Board) {}

  maintenance(cache: CacheEngine, operation: LineOperation, scope: LineScope): void {
    const { program } = this.board.hardware.activity;
    if (!program || (operation !== "invalidate" && operation !== "flush-and-invalidate")) return;
    const endedAt = scope.by === "address" ? scope.endedAt : undefined;
    const time = endedAt ?? program.instructions;
    const last = this.invalidations.at(-1);
    if (
      last?.cache === cache &&
      (endedAt !== undefined || time - last.time <= FEW_INSTRUCTIONS) &&
      extend(last, scope)
    ) {
      last.time = time;
      return;
    }
    this.forgetOld(program);
    if (this.registerCall === this.board.hardware.activity.callNumber)
      this.commandRegisters.add(this.register);
    const { lineSize, sets, ways } = cache;
    const base = scope.by === "address" ? alignDown(scope.address, lineSize) : 0;
    const size = scope.by === "address" ? endOf(scope, lineSize) - base : Infinity;
    const remaining = scope.by === "set-way" ? sets * ways - 1 : undefined;
    if (this.invalidations.push({ cache, base, size, remaining, time, used: [] }) > MAX_INVALIDATIONS)
      this.invalidations.shift();
  }

  registerWrite(_: BusMaster, address: number): void {
    this.register = address;
    this.registerCall = this.board.hardware.activity.callNumber;
  }

  /** A cache controller's own registers say nothing of a transfer. */
  registerRead(master: BusMaster, address: number): void {
    if (this.landings.length === 0 || master.description.kind !== "cpu") return;
    const deviceAt = (register: number): string | undefined => {
      const route = master.routeAt(register);
      return route.target === "peripheral" ? route.device : undefined;
    };
    const device = deviceAt(address);
    if (device === undefined || ![...this.commandRegisters].map(deviceAt).includes(device))
      this.landings = [];
  }

  access(access: Access): void {
    if (!this.isWatching()) return;
    const { master, kind, address, size, route } = access;
    const { transfer, program } = this.board.hardware.activity;
    if (master.description.kind === "cpu") {
      if (kind === "read") this.judgeRead(access, program!);
      if (kind === "read" || kind === "write") this.noteUse(access);
      return;
    }
    if (!transfer) for (const landing of this.landings) landing.announced = true;
    if (kind !== "write") return;
    const { interruptions } = program!;
    const landing = {
      base: address + route.physicalOffset,
      size,
      writer: master,
      interruptions,
      announced: !transfer,
    };
    if (this.landings.push(landing) > MAX_LANDINGS) this.landings.shift();
  }

  batchable({ address, route }: AccessBatch): boolean {
    if (!this.isWatching()) return true;
    return (
      !this.landings.some((landing) => overlaps(landing, address + route.physicalOffset, BATCH_SIZE)) &&
      !route.hops.some((hop) => this.invalidationOf(hop, address))
    );
  }

  private isWatching(): boolean {
    if (this.invalidations.length > 0) this.forgetOld(this.board.hardware.activity.program!);
    return this.invalidations.length > 0;
  }

  private forgetOld({ instructions }: RunningProgram): void {
    const isRecent = ({ time, used }: Invalidation): boolean =>
      instructions - time <= FEW_INSTRUCTIONS && used.length <= MAX_USES;
    if (!this.invalidations.every(isRecent)) this.invalidations = this.invalidations.filter(isRecent);
    if (this.invalidations.length === 0 && this.landings.length > 0) this.landings = [];
  }

  private invalidationOf({ cache, tagOffset }: Hop, address: number): Invalidation | undefined {
    return this.invalidations.findLast(
      (each) => each.cache === cache && (each.remaining ?? 0) <= 0 && overlaps(each, address + tagOffset, 1),
    );
  }

  private noteUse({ kind, address, size, route }: Access): void {
    for (const hop of route.hops) {
      const { lineSize } = hop.cache;
      const tag = address + hop.tagOffset;
      const line = { base: alignDown(tag, lineSize), size: lineSize };
      this.invalidationOf(hop, address)?.used.push(kind === "write" ? line : { base: tag, size });
    }
  }

  private judgeRead(access: Access, program: RunningProgram): void {
    const physical = access.address + access.route.physicalOffset;
    const index = this.landings.findLastIndex((landing) => overlaps(landing, physical, access.size));
    if (index === -1) return;
    // These bytes tell the CPU of their own write, and of all before it.
    const landing = this.landings.splice(0, index + 1).at(-1)!;
    if (landing.interruptions !== program.interruptions) return;
    if (landing.announced && program.isRepeatedLoad?.() !== true) return;

    const hops = access.route.hops.filter(
      ({ cache }) => !landing.writer.description.path.includes(cache.name),
    );
    if (!hops.every((hop) => this.isFirstLook(hop, access))) return;
    for (const { cache, tagOffset } of hops.reverse()) cache.evict(access.address + tagOffset);
  }

  /**
   * Whether the read lies in one line that has just been invalidated, and is the first of its bytes since. A loop that
   * reads them again with no invalidate between can spin on its copy for ever.
   */
  private isFirstLook(hop: Hop, { address, size }: Access): boolean {
    const tag = address + hop.tagOffset;
    const { lineSize } = hop.cache;
    if (alignDown(tag, lineSize) !== alignDown(tag + size - 1, lineSize)) return false;
    return this.invalidationOf(hop, address)?.used.every((use) => !overlaps(use, tag, size)) === true;
  }
}

function endOf({ address, size }: Extract<LineScope, { by: "address" }>, lineSize: number): number {
  return alignDown(address + Math.max(size, 1) - 1, lineSize) + lineSize;
}

/** Adds an operation to an invalidation, if it is the next one of the same loop. */
function extend(invalidation: Invalidation, scope: LineScope): boolean {
  const { cache, base, size, remaining = 0, used } = invalidation;
  if (used.length > 0) return false;
  if (scope.by === "set-way" && remaining > 0) invalidation.remaining = remaining - 1;
  else if (scope.by === "address" && alignDown(scope.address, cache.lineSize) === base + size)
    invalidation.size = endOf(scope, cache.lineSize) - base;
  else return false;
  return true;
}
