import type { Board, SourceLocation } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type { BufferIndex } from "./buffer-index.js";
import { OneTiming } from "../analysis/one-timing/one-timing.js";
import type { StaleRead } from "../analysis/one-timing/stale-read.js";
import { explain } from "./explain.js";
import type { Entry, FindingLog } from "./finding-log.js";
import { AllTimings, type Suspicion, type SuspectBytes } from "../analysis/all-timings/all-timings.js";
import type { StateSet } from "../analysis/all-timings/state-sets.js";
import { formatAction } from "../witness/action.js";
import { Prover } from "../witness/prove.js";

/** How many bytes from the one at `index` are suspect without a gap. */
function runLength(all: readonly SuspectBytes[], index: number): number {
  const start = all[index]!.physical;
  let end = start;
  for (const { physical, size } of all.slice(index)) if (physical === end) end += size;
  return end - start;
}

/** Logs a board's stale reads, under one timing or under all. Each method gives the function that stops it. */
export class StaleReads {
  /** Per line, the sets for which no witness was found. */
  private readonly unproven = new Map<SourceLocation | undefined, Set<StateSet>>();

  constructor(
    private readonly board: Board,
    private readonly buffers: BufferIndex,
    private readonly log: FindingLog,
  ) {}

  watchOneTiming(): () => void {
    const { activity } = this.board.hardware;
    return new OneTiming(this.board, (diagnose) => {
      const location = activity.locate();
      if (this.log.recount("stale-read", location, activity.callNumber)) return;
      this.log.add({ ...this.describe(diagnose(), "did"), location }, activity.callNumber);
    }).attach();
  }

  watchAllTimings(boardLine: string): () => void {
    const timings: AllTimings = new AllTimings(this.board, (suspicion) =>
      this.investigate(suspicion, prover, boardLine),
    );
    const prover = new Prover(this.board, timings.sets, (read) => explain(read, this.buffers));
    const stops = [timings.settings, timings].map((observer) =>
      this.board.hardware.activity.observe(observer),
    );
    return () => stops.forEach((stop) => stop());
  }

  private investigate(suspicion: Suspicion, prover: Prover, boardLine: string): void {
    const { location } = suspicion.moment;
    const { callNumber } = this.board.hardware.activity;
    if (this.log.recount("stale-read", location, callNumber)) return;

    const unproven = this.unproven.get(location) ?? new Set();
    for (const [index, bytes] of suspicion.bytes.entries()) {
      const proof = unproven.has(bytes.history.set) ? undefined : prover.prove(suspicion, bytes);
      if (proof) {
        const read = { ...proof.read, size: runLength(suspicion.bytes, index) };
        this.log.remove("possible-stale-read", location);
        const { lines, replay } = proof;
        const witness = [boardLine, ...lines.map(({ action }) => formatAction(action)), ""].join("\n");
        return this.log.add({ ...this.describe(read, "can"), location, witness, replay }, callNumber);
      }
      this.unproven.set(location, unproven.add(bytes.history.set));
    }

    const { master, kind, route } = suspicion.access;
    const address = suspicion.bytes[0]!.physical - route.physicalOffset;
    const message = `${master.name} might ${kind} stale bytes at ${hex(address)}, but no timing that shows it was found`;
    const fix =
      "Give the buffer whole lines of the cache with the largest lines, and invalidate it after any remap.";
    const where = { location, master: master.name, address, size: runLength(suspicion.bytes, 0) };
    this.log.add({ kind: "possible-stale-read", severity: "warning", message, fix, ...where }, callNumber);
  }

  private describe(read: StaleRead, mood: "can" | "did"): Entry {
    const { reader, address, physical, size, cause } = read;
    for (const observer of this.board.hardware.activity.observers)
      observer.staleRead?.({ base: physical, size });
    const { reason, story, fix } = explain(read, this.buffers);
    const { name: buffer, base = physical } = this.buffers.at(physical) ?? {};
    const offset = physical > base ? ` at offset ${physical - base}` : "";
    const verb = mood === "can" ? `can ${reader.kind}` : reader.kind === "fetch" ? "fetches" : "reads";
    const amount = size === 1 ? "a stale byte" : `${size} stale bytes`;
    const message = `${reader.master.name} ${verb} ${amount} ${buffer === undefined ? `at ${hex(address)}` : `of ${buffer}${offset}`}: ${reason}`;
    return {
      kind: "stale-read",
      severity: "error",
      master: reader.master.name,
      fetch: reader.kind === "fetch",
      address,
      size,
      buffer,
      cause,
      message,
      fix,
      related: story,
    };
  }
}
