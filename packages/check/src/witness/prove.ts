import { BusFault, createBoard, tokens, type Board, type SourceLocation } from "@cache-device/core";
import type { DiagnosticNote } from "@cache-device/core/model";
import type { Suspicion, SuspectBytes } from "../analysis/all-timings/all-timings.js";
import { changesSince } from "../analysis/all-timings/settings-log.js";
import type { StateSets } from "../analysis/all-timings/state-sets.js";
import { OneTiming } from "../analysis/one-timing/one-timing.js";
import type { StaleRead } from "../analysis/one-timing/stale-read.js";
import { formatAction } from "./action.js";
import { Performer } from "./perform.js";
import { startReplay, type Step, type WitnessReplay } from "./replay.js";
import { candidateSteps, type WitnessStep } from "./steps.js";

/** A stale read in words. Shortening a witness must leave all of them as they are. */
interface Explanation {
  readonly story: readonly DiagnosticNote[];
  readonly fix: string;
}

/** A line of the user's program, as a step of a witness stands for it. */
export interface WitnessLocation extends SourceLocation {
  readonly hardwareEvent?: WitnessStep["hardwareEvent"];
}

/** A witness, and what went wrong when it ran. */
export interface Proof {
  readonly read: StaleRead;
  readonly explanation: Explanation;
  /** The witness. */
  readonly lines: readonly Line[];
  /** For each line, the place by which the read and the explanation know it. */
  readonly locations: readonly (WitnessLocation | undefined)[];
  /** The lines that the explanation tells of. */
  readonly told: readonly Line[];
  readonly replay: () => WitnessReplay;
}

type Line = Step & Pick<WitnessStep, "direct" | "role" | "sweeps">;

const MAX_CANDIDATES = 8;
/** Dropping settings one by one costs a replay each. */
const MAX_SETTINGS_TO_SIFT = 40;
const MAX_PARTS_TO_SIFT = 4;
const MAX_STEPS_TO_SIFT = 4;
/** Making a board costs far more than a replay, which matters once findings come by the hundred. */
const MAX_FRESH_BOARDS = 200;

function withSettings(steps: readonly WitnessStep[]): Line[] {
  let time = 0;
  return steps.flatMap((step) => {
    const changes = changesSince(time, step.settings);
    time = step.settings.time;
    const settings = changes.flatMap(({ writes, location }) =>
      writes.map((action) => ({ action, location, setting: true })),
    );
    return [...settings, step];
  });
}

/**
 * The reads and repeated operations that the story does not mention. The first of several equal operations is never
 * spare, since the bug may be that it came too early.
 */
function spareSteps({ lines, told }: Proof): Line[] {
  return lines.slice(0, -1).filter((line, index) => {
    if (!line.role || told.includes(line)) return false;
    const isTwin = (other: Line, at: number): boolean =>
      formatAction(other.action) === formatAction(line.action) && (at < index || told.includes(other));
    return line.role === "read" || lines.some(isTwin);
  });
}

/** Turns suspicions into witnesses, and accepts one only after it has shown stale bytes on a fresh board. */
export class Prover {
  private replays = 0;
  private reused: Board | undefined;

  constructor(
    private readonly board: Board,
    private readonly sets: StateSets,
    private readonly explain: (read: StaleRead) => Explanation,
  ) {}

  prove(suspicion: Suspicion, bytes: SuspectBytes): Proof | undefined {
    let tried = 0;
    for (const steps of candidateSteps(this.sets, suspicion, bytes)) {
      const lines = withSettings(steps);
      const direct = lines.map((line) => ({ ...line, action: line.direct ?? line.action }));
      // A way lock can pin the model's line where the chip's might have been free, so try without settings too.
      for (const version of [lines, direct, steps]) {
        const proof = this.replay(version);
        if (proof) return this.withFewerSteps(this.withFewerSettings(proof));
      }
      if (++tried === MAX_CANDIDATES) break;
    }
    return undefined;
  }

  private withFewerSettings(proof: Proof): Proof {
    const settingsOf = ({ lines }: Proof): Line[] => lines.filter(({ setting }) => setting);
    // Without a remap the same address is other bytes, which would have another buffer's name.
    // Without a cache's switch the read may still be stale, but the fix would no longer be the program's.
    const gistOf = ({ read, explanation }: Proof): unknown => [read.cause, read.physical, explanation.fix];
    // An RTOS sets the MPU at every switch of threads, so long runs of settings are dropped first.
    for (let parts = 2; parts <= MAX_PARTS_TO_SIFT; parts *= 2) {
      for (let part = parts - 1; part >= 0; part--) {
        const settings = settingsOf(proof);
        if (settings.length <= MAX_SETTINGS_TO_SIFT) break;
        const size = Math.ceil(settings.length / parts);
        const count = proof.lines.length;
        proof = this.sift(proof, settings.slice(part * size, (part + 1) * size), 0, gistOf);
        if (proof.lines.length < count) part++;
      }
    }
    return this.sift(proof, settingsOf(proof), MAX_SETTINGS_TO_SIFT, gistOf);
  }

  private withFewerSteps(proof: Proof): Proof {
    return this.sift(proof, spareSteps(proof), MAX_STEPS_TO_SIFT, ({ read, explanation }) => [
      read.physical,
      explanation,
    ]);
  }

  /** Drops the spare lines, all at once or else one by one, as long as `gistOf` the proof stays the same. */
  private sift(
    proof: Proof,
    spare: readonly Line[],
    maxSingly: number,
    gistOf: (proof: Proof) => unknown,
  ): Proof {
    const singly = spare.length > 1 && spare.length <= maxSingly ? spare.map((line) => [line]).reverse() : [];
    for (const dropped of [spare, ...singly]) {
      const rest = proof.lines.filter((line) => !dropped.includes(line));
      const shorter = rest.length < proof.lines.length ? this.replay(rest) : undefined;
      if (shorter && JSON.stringify(gistOf(shorter)) === JSON.stringify(gistOf(proof))) proof = shorter;
    }
    return proof;
  }

  private replay(lines: readonly Line[]): Proof | undefined {
    const board = this.boardFor(lines);
    const { activity } = board.hardware;
    const locations = lines.map(({ location, hardwareEvent }): WitnessLocation | undefined => {
      if (!location) return undefined;
      const { file, line, column } = location;
      return { file, line, ...(column !== undefined && { column }), hardwareEvent };
    });
    const result: { read?: StaleRead; failed: boolean } = { failed: false };
    let index = 0;
    activity.locate = () => locations[index];
    const timing = new OneTiming(board, (diagnose) => {
      if (index === lines.length - 1) result.read ??= diagnose();
    });
    const stops = [
      activity.observe({ diagnostic: ({ severity }) => void (result.failed ||= severity === "error") }),
      timing.attach(),
    ];
    try {
      const performer = new Performer(board);
      for (; index < lines.length; index++) if (!performer.perform(lines[index]!.action)) return undefined;
    } catch (error) {
      if (error instanceof BusFault) return undefined;
      throw error;
    } finally {
      for (const stop of stops) stop();
    }
    if (!result.read || result.failed) return undefined;
    const explanation = this.explain(result.read);
    const told = lines.filter((_, index) =>
      explanation.story.some(({ location }) => location === locations[index]),
    );
    return { read: result.read, explanation, lines, locations, told, replay: this.replayer(lines) };
  }

  /** Staleness does not depend on values, so with no settings to undo, a board with empty caches is as good as new. */
  private boardFor(lines: readonly Line[]): Board {
    if (++this.replays <= MAX_FRESH_BOARDS || lines.some(({ setting }) => setting)) return this.freshBoard();
    this.reused ??= this.freshBoard();
    for (const cache of this.reused.hardware.caches.values()) {
      cache.maintainAll("unlock");
      cache.maintainAll("invalidate");
    }
    return this.reused;
  }

  /** A closure made inside `replay` would keep that board in memory for as long as the finding lives. */
  private replayer(lines: readonly Line[]): () => WitnessReplay {
    return () => startReplay(this.freshBoard(), lines);
  }

  /** A witness spells out what a faulty driver did, so it runs with the true drivers and ports. */
  private freshBoard(): Board {
    const { description, options } = this.board;
    const software: symbol[] = description.devices.flatMap(({ name }) => [
      tokens.driver(name),
      tokens.port(name),
    ]);
    return createBoard(description, {
      ...options,
      overrides: options.overrides?.filter(({ token }) => !software.includes(token)),
    });
  }
}
