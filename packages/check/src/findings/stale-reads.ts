import type { AddressRange, Board, SourceLocation } from "@cache-device/core";
import { hex, type CachingReason, type DiagnosticNote } from "@cache-device/core/model";
import { AllTimings, type Suspicion, type SuspectBytes } from "../analysis/all-timings/all-timings.js";
import type { StateSet } from "../analysis/all-timings/state-sets.js";
import { OneTiming } from "../analysis/one-timing/one-timing.js";
import type { StaleRead } from "../analysis/one-timing/stale-read.js";
import { formatAction } from "../witness/action.js";
import { Prover, type Proof } from "../witness/prove.js";
import { explain, type Explanation, type Surroundings } from "./explain.js";
import type { Entry, FindingLog } from "./finding-log.js";
import { StaleLines, type Describe } from "./stale-lines.js";
import { storyOf, withCaller } from "./story.js";

/** A larger buffer that holds descriptors is a heap, which has other things in it too. */
const MAX_RING_SIZE = 4096;

/** The bytes from the one at `index` that are suspect without a gap. */
function runFrom(all: readonly SuspectBytes[], index: number): AddressRange {
  const base = all[index]!.physical;
  let end = base;
  for (const { physical, size } of all.slice(index)) if (physical === end) end += size;
  return { base, size: end - base };
}

/** Whether some timing has a dirty line without the latest write, or has lost that write to one. */
function mayBeDirty({ states }: StateSet): boolean {
  return states.some(({ copies }) =>
    copies.some(({ distance, dirty, fresh }) => distance === 0 && dirty && !fresh),
  );
}

/** A witness replays an operation on the whole cache as one on the line that matters. */
function asInProgram({ read, lines, locations }: Proof): StaleRead {
  if (read.cause !== "discarded" || !read.location) return read;
  return { ...read, sweeps: lines[locations.indexOf(read.location)]?.sweeps === true };
}

/** Logs a board's stale reads, under one timing or under all. Each method gives the function that stops it. */
export class StaleReads {
  /** Per line, the sets for which no witness was found. */
  private readonly unproven = new Map<SourceLocation | undefined, Set<StateSet>>();
  private readonly lines: StaleLines;
  private timings: AllTimings | undefined;

  constructor(
    private readonly board: Board,
    private readonly surroundings: Surroundings,
    private readonly log: FindingLog,
  ) {
    this.lines = new StaleLines(board.hardware.activity, surroundings.buffers, log);
  }

  watchOneTiming(): () => void {
    return new OneTiming(this.board, (diagnose, bytes) => {
      const location = this.board.hardware.activity.locate();
      if (this.lines.recount(location, bytes)) return;
      const read = diagnose();
      const explanation = explain(read, this.surroundings);
      this.lines.add(location, bytes, this.describe(read, "did", explanation, location));
    }).attach();
  }

  watchAllTimings(boardLine: string): () => void {
    const timings: AllTimings = new AllTimings(this.board, (suspicion) =>
      this.investigate(suspicion, prover, boardLine),
    );
    this.timings = timings;
    const prover = new Prover(this.board, timings.sets, (read) => explain(read, this.surroundings));
    const stops = [timings.settings, timings].map((observer) =>
      this.board.hardware.activity.observe(observer),
    );
    return () => stops.forEach((stop) => stop());
  }

  private get isProgram(): boolean {
    return this.board.hardware.activity.program !== undefined;
  }

  private investigate(suspicion: Suspicion, prover: Prover, boardLine: string): void {
    const { location } = suspicion.moment;
    const first = runFrom(suspicion.bytes, 0);
    if (this.lines.recount(location, first)) return;

    const unproven = this.unproven.get(location) ?? new Set();
    for (const [index, bytes] of suspicion.bytes.entries()) {
      const { set } = bytes.history;
      const proof = unproven.has(set) ? undefined : prover.prove(suspicion, bytes);
      if (!proof) {
        this.unproven.set(location, unproven.add(set));
        continue;
      }
      const { lines, replay } = proof;
      const read = asInProgram(proof);
      const explanation = explain(read, this.surroundings, mayBeDirty(set));
      const story = storyOf(proof, explanation.story, this.isProgram);
      const witness = [boardLine, ...lines.map(({ action }) => formatAction(action)), ""].join("\n");
      const describe = this.describe(read, "can", { ...explanation, story }, location);
      this.log.remove("possible-stale-read", location);
      const run = { base: read.physical, size: runFrom(suspicion.bytes, index).size };
      return this.lines.add(location, run, (...extent) => ({ ...describe(...extent), witness, replay }));
    }

    const { master, kind, route } = suspicion.access;
    const address = first.base - route.physicalOffset;
    const message = `${master.name} might ${kind} stale bytes at ${hex(address)}, but no timing that shows it was found`;
    const fix =
      "Give the buffer whole lines of the cache with the largest lines, and invalidate it after any remap.";
    const where = { location, master: master.name, address, size: first.size };
    const { callNumber } = this.board.hardware.activity;
    this.log.add({ kind: "possible-stale-read", severity: "warning", message, fix, ...where }, callNumber);
  }

  /** What it gives keeps nothing of the read, whose masters may be those of a whole board made for a replay. */
  private describe(
    read: StaleRead,
    mood: "can" | "did",
    { reason, story, fix }: Explanation,
    location: SourceLocation | undefined,
  ): Describe {
    const { reader, physical, cause } = read;
    const { buffers } = this.surroundings;
    const buffer = buffers.nameAt(physical, read.address);
    const start = buffers.at(physical, read.address)?.base ?? Infinity;
    const setting = this.whyCached(read);
    const related = story.map((note, index): DiagnosticNote => {
      const isNewPlace = note.location !== story[index - 1]?.location;
      return this.isProgram && isNewPlace ? withCaller(note, location) : note;
    });
    const verb = mood === "can" ? `can ${reader.kind}` : reader.kind === "fetch" ? "fetches" : "reads";
    const fixed = {
      kind: "stale-read",
      severity: "error",
      master: reader.master.name,
      fetch: reader.kind === "fetch",
      buffer,
      cause,
      fix: setting?.fix ?? (setting?.alternative === undefined ? fix : `${fix} ${setting.alternative}`),
      related,
      location,
      laterFix: setting?.fix === undefined ? descriptorAdvice(this.surroundings, read, buffer) : undefined,
    } as const;
    return describer(
      fixed,
      { verb, start, reason: setting ? `${reason}; ${setting.message}` : reason },
      reader.physicalOffset,
    );
  }

  /** The setting that puts the bytes in a cache. A witness may do without it, so this asks the program's own board. */
  private whyCached({ reader, writer, physical }: StaleRead): CachingReason | undefined {
    if (reader.kind === "fetch") return undefined;
    const hops = [reader, ...(writer ? [writer] : [])].flatMap(({ master, kind, physicalOffset }) => {
      const route = this.board.master(master.name).routeAt(physical - physicalOffset, kind === "fetch");
      return route.target === "memory" ? route.hops : [];
    });
    // Bytes that are uncached by now were cached by a setting that has passed, such as an interrupt mask.
    if (hops.length === 0) return this.timings?.topology.pastMistakeAt(physical);
    return hops.find(({ policy }) => policy.reason)?.policy.reason;
  }
}

/** Whether some bytes are descriptors that an engine writes back to shows only once it has done so. */
function descriptorAdvice(
  { buffers, moves }: Surroundings,
  { physical }: StaleRead,
  name = "the descriptors",
): (fix: string) => string {
  const range = buffers.at(physical) ?? moves.at(physical) ?? { base: physical, size: 1 };
  return (fix) =>
    range.size <= MAX_RING_SIZE && moves.hasWrittenBack(range)
      ? `Put ${name} in uncached memory, since the device writes to its descriptors too. Maintenance is safe only if each has cache lines of its own: ${fix.replace(/^./, (first) => first.toLowerCase())}`
      : fix;
}

function describer(
  fixed: Omit<Entry, "message">,
  { verb, start, reason }: { verb: string; start: number; reason: string },
  physicalOffset: number,
): Describe {
  return ({ base, size }, step) => {
    const address = base - physicalOffset;
    const amount = size === 1 ? "a stale byte" : `${size} stale bytes`;
    const offset = base > start ? ` at offset ${base - start}` : "";
    const place = fixed.buffer === undefined ? `at ${hex(address)}` : `of ${fixed.buffer}${offset}`;
    const pace = step === undefined ? "" : `, ${step === 1 ? "one" : step} at a time`;
    return {
      ...fixed,
      address,
      size,
      message: `${fixed.master!} ${verb} ${amount} ${place}${pace}: ${reason}`,
    };
  };
}
