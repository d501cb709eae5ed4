import type { Board, SourceLocation } from "@cache-device/core";
import type { CacheEngine } from "@cache-device/core/model";
import { OneTiming } from "../analysis/one-timing/one-timing.js";
import { formatAction, type WitnessAction } from "./action.js";
import { Performer } from "./perform.js";

/** One line of a witness. */
export interface ReplayStep {
  /** As the witness spells it. */
  readonly text: string;
  /** The line of the user's program that it stands for. */
  readonly location: SourceLocation | undefined;
  /** Set if hardware does this unasked: whether it happens before or after `location`. */
  readonly hardwareEvent?: "before" | "after";
  /** @deprecated Use `hardwareEvent`. */
  readonly luck?: "before" | "after";
  /** It only sets the hardware up as the program had. */
  readonly setting?: boolean;
}

/** A witness, ready to run on a board of its own. */
export interface WitnessReplay {
  /** The fresh board, whose caches and memories can be looked at between steps. */
  readonly board: Board;
  /** Runs each step, and then gives it. The last is the stale read. */
  readonly steps: Iterable<ReplayStep>;
  /** Whether memory, or else the line that a cache has at a tag address, lacks a physical byte's latest write. */
  isStale(physical: number, copy?: { readonly cache: CacheEngine; readonly address: number }): boolean;
}

/** A step of a witness, before it is put in words. */
export interface Step extends Pick<ReplayStep, "location" | "hardwareEvent" | "setting"> {
  readonly action: WitnessAction;
}

export function startReplay(board: Board, steps: readonly Step[]): WitnessReplay {
  const performer = new Performer(board);
  const timing = new OneTiming(board, () => undefined);
  timing.attach();
  function* run(): Generator<ReplayStep> {
    for (const { action, location, hardwareEvent, setting } of steps) {
      performer.perform(action);
      yield {
        text: formatAction(action),
        location,
        // eslint-disable-next-line @typescript-eslint/no-deprecated -- the released name keeps its value
        ...(hardwareEvent && { hardwareEvent, luck: hardwareEvent }),
        ...(setting && { setting }),
      };
    }
  }
  return { board, steps: run(), isStale: (physical, copy) => timing.isStale(physical, copy) };
}
