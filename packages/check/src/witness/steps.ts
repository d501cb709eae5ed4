import type { AddressRange, SourceLocation } from "@cache-device/core";
import { alignDown, intersect, type LineOperation } from "@cache-device/core/model";
import type { Suspicion, SuspectBytes } from "../analysis/all-timings/all-timings.js";
import type { Copy } from "../analysis/all-timings/byte-state.js";
import type { AccessEvent, ByteEvent } from "../analysis/all-timings/events.js";
import { entriesOf, type History, type Moment } from "../analysis/all-timings/history.js";
import type { AccessPath, Holder } from "../analysis/all-timings/paths.js";
import type { HardwareEvent } from "../analysis/all-timings/rules.js";
import type { StateSets } from "../analysis/all-timings/state-sets.js";
import type { RangeOperation, WitnessAction } from "./action.js";
import type { Step } from "./replay.js";
import { searchTimings, type Move } from "./search.js";
import type { Settings } from "../analysis/all-timings/settings-log.js";

/** A step of a candidate witness. */
export interface WitnessStep extends Step {
  /** The same action done to the line directly, for when the driver would refuse it or do more. */
  readonly direct?: WitnessAction;
  /** Set for the program's own reads and line operations, which a witness may not need. */
  readonly role?: "read" | "operation" | undefined;
  /** The program acts on the whole cache, by set or way, and this step only on the line that matters. */
  readonly sweeps?: boolean;
  /** The settings that must be in force. */
  readonly settings: Settings;
}

const isRangeOperation = (operation: LineOperation): operation is RangeOperation =>
  operation === "flush" || operation === "invalidate" || operation === "flush-and-invalidate";

function evictAction({ cache }: Holder, address: number): WitnessAction {
  return { kind: "line", operation: "evict", cache: cache.name, address };
}

/** A scenario's `prefetch` starts at the master, so a load further down names the cache. */
function prefetchAction({ master, fetch, preload, path }: AccessPath, address: number): WitnessAction {
  return preload
    ? { kind: "line", operation: "load", cache: path.levels[0]!.holder.cache.name, address }
    : { kind: "prefetch", master, address, code: fetch };
}

/** The block of `size` bytes at `distance` from a byte. */
function blockAt(address: number, distance: number, size: number): AddressRange {
  const low = address % 2 ** 16;
  return { base: alignDown(address - low + (low ^ distance), size), size };
}

/** Turns a timing of one byte into the steps of a witness, each cut down to that byte's lines. */
class StepWriter {
  readonly steps: WitnessStep[] = [];

  constructor(
    private readonly sets: StateSets,
    private readonly physical: number,
    private readonly entries: readonly History[],
    /** What follows the last entry. */
    private readonly last: Pick<Moment, "location" | "settingsBefore">,
  ) {}

  write(moves: readonly Move[]): this {
    let before: Move | undefined;
    for (const move of moves) {
      const { index, outcome, hardwareEvent } = move;
      for (const copy of outcome.vanished) this.addHardwareEvent(index, { kind: "evict", copy });
      const { event, moment } = this.entries[index] ?? {};
      const idleRead =
        event?.kind === "read" && outcome.state === before?.outcome.state && outcome.vanished.length === 0;
      if (hardwareEvent) this.addHardwareEvent(index, hardwareEvent);
      else if (event && moment && !idleRead) this.addEvent(event, moment, outcome.touched);
      before = move;
    }
    return this;
  }

  addAccess(
    { kind, accessPath, distance }: AccessEvent,
    { range, relative, location, settings, forced }: Moment,
  ): void {
    const byte = { base: this.physical + accessPath.addressOffset, size: 1 };
    const piece = blockAt(byte.base, distance, accessPath.unit);
    const named = range && relative ? { ...range, base: piece.base + range.base } : range;
    let part = (named && intersect(named, piece)) ?? piece;
    // Neighbouring bytes can share one history, so the range on record may be that of a neighbour.
    if (kind === "write" && !intersect(part, byte)) part = byte;
    if (kind === "write-nearby" && intersect(part, byte)) part = blockAt(byte.base, 1, 1);
    const verb = kind !== "read" ? "write" : accessPath.fetch ? "fetch" : "read";
    // A program can load a line of code even where the CPU never fetches ahead, so that names the cache.
    const action: WitnessAction =
      forced || accessPath.preload
        ? prefetchAction({ ...accessPath, preload: accessPath.preload || accessPath.fetch }, part.base)
        : { kind: verb, master: accessPath.master, range: part };
    this.steps.push({ action, location, settings, role: kind === "read" ? "read" : undefined });
  }

  private addHardwareEvent(index: number, hardwareEvent: HardwareEvent): void {
    const next = this.entries[index]?.moment ?? this.last;
    const after = this.entries[index - 1]?.moment?.location;
    this.steps.push({
      action: this.actionOf(hardwareEvent),
      location: after ?? next.location,
      hardwareEvent: after ? "after" : "before",
      settings: next.settingsBefore,
    });
  }

  private actionOf(hardwareEvent: HardwareEvent): WitnessAction {
    if (hardwareEvent.kind === "evict")
      return evictAction(
        hardwareEvent.copy.holder,
        this.lineOf(hardwareEvent.copy.holder, hardwareEvent.copy.distance).base,
      );
    const { accessPath, distance } = hardwareEvent;
    const { base } = blockAt(this.physical + accessPath.addressOffset, distance, accessPath.unit);
    return prefetchAction(accessPath, base);
  }

  private addEvent(event: ByteEvent, moment: Moment, touched: readonly Copy[]): void {
    switch (event.kind) {
      case "line":
        return this.addOperation(event.operation, event, moment);
      case "ways":
        // The model would put the line in a way of its own choosing, so name the lines that the operation hit.
        for (const copy of touched) {
          this.addOperation(event.operation, copy, moment);
          this.steps.push({ ...this.steps.pop()!, sweeps: true });
        }
        return;
      case "adopt":
        if (touched[0] && moment.donor) this.addDonor(moment.donor, touched[0], moment.location);
        return;
      case "reroute":
        return;
      default:
        return this.addAccess(event, moment);
    }
  }

  private addOperation(
    operation: LineOperation,
    { holder, distance }: Pick<Copy, "holder" | "distance">,
    moment: Moment,
  ): void {
    const { range, location, settings, forced } = moment;
    const line = this.lineOf(holder, distance);
    if (forced) {
      this.steps.push({ action: evictAction(holder, line.base), location, settings, role: "operation" });
      return;
    }
    const cache = holder.cache.name;
    const direct: WitnessAction = { kind: "line", operation, cache, address: line.base };
    this.steps.push({
      action: isRangeOperation(operation)
        ? { kind: "driver-call", operation, cache, range: (range && intersect(range, line)) ?? line }
        : direct,
      direct,
      location,
      settings,
      role: "operation",
    });
  }

  /** Adds the steps by which another byte's line came to be in the cache at a remap. */
  private addDonor(
    { history, physical, holder, settings }: NonNullable<Moment["donor"]>,
    wanted: Copy,
    location: SourceLocation | undefined,
  ): void {
    const entries = entriesOf(history);
    const isWanted = (copy: Copy): boolean =>
      copy.holder === holder &&
      copy.distance === 0 &&
      copy.dirty === wanted.dirty &&
      copy.locked === wanted.locked &&
      (copy.origin ?? 0) + (wanted.holder.tagOffset - holder.tagOffset) === wanted.origin;
    const [moves = []] = searchTimings(this.sets, entries, (state) =>
      state.copies.some(isWanted) ? [{ state, stale: false, vanished: [], touched: [] }] : [],
    );
    this.steps.push(
      ...new StepWriter(this.sets, physical, entries, { location, settingsBefore: settings }).write(moves)
        .steps,
    );
  }

  private lineOf(holder: Holder, distance: number): AddressRange {
    return blockAt(this.physical + holder.tagOffset, distance, holder.lineSize);
  }
}

/** Candidate witnesses for the first of some suspect bytes, the simplest first. Each ends with the stale read. */
export function* candidateSteps(
  sets: StateSets,
  { read, moment, sweeps }: Suspicion,
  bytes: SuspectBytes,
): Generator<WitnessStep[]> {
  // A read that changed nothing, from before a whole-cache operation, would be mistaken for the line's fill.
  const entries = entriesOf(bytes.history).filter(
    (entry) =>
      entry.event?.kind !== "read" || entry.set !== entry.previous?.set || entry.moment!.sweeps === sweeps,
  );
  const { environment } = bytes.history.set;
  const timings = searchTimings(sets, entries, (state) =>
    sets.rules.outcomes(state, environment, read).filter(({ stale }) => stale),
  );
  for (const moves of timings) {
    const writer = new StepWriter(sets, bytes.physical, entries, moment).write(moves);
    writer.addAccess(read, {
      ...moment,
      relative: false,
      range: { base: bytes.physical + read.accessPath.addressOffset, size: bytes.size },
    });
    yield writer.steps.sort((a, b) => a.settings.time - b.settings.time);
  }
}
