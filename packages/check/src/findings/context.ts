import type { Board } from "@cache-device/core";
import type { MemoryRoute } from "@cache-device/core/model";
import type { BufferIndex, PlacedBuffer } from "./buffer-index.js";
import type { Finding } from "./finding.js";
import type { WitnessReplay } from "../witness/replay.js";

/** The board around a finding's address, as it was when the finding was made. For tools that draw findings. */
export interface FindingContext {
  /** The board that was checked. */
  readonly board: Board;
  /** The physical address of the finding's first byte. */
  readonly physical: number;
  /** By each master's name, its route to that byte. */
  readonly routes: ReadonlyMap<string, MemoryRoute>;
  /** The buffers near that byte, and near both ends of its own buffer, oldest first. */
  readonly buffers: readonly PlacedBuffer[];
  /** Starts the finding's witness on a fresh board, if it has one. */
  readonly replay?: () => WitnessReplay;
}

/** The parts of a log entry from which its context is worked out. */
export interface ContextHints extends Pick<FindingContext, "replay"> {
  readonly master?: string;
  readonly address?: number;
  /** The master was fetching instructions. */
  readonly fetch?: boolean;
}

const contexts = new WeakMap<Finding, FindingContext>();

/** The context of a finding that a checker gave, if it is about memory. A copy of a finding has none. */
export function contextOf(finding: Finding): FindingContext | undefined {
  return contexts.get(finding);
}

/**
 * The board around a finding's address.
 *
 * @deprecated Use `FindingContext`.
 */
export type Scene = FindingContext;

/**
 * The context of a finding.
 *
 * @deprecated Use `contextOf`.
 */
export function sceneOf(finding: Finding): FindingContext | undefined {
  return contextOf(finding);
}

export function withContext(finding: Finding, context: FindingContext | undefined): Finding {
  if (context) contexts.set(finding, context);
  return finding;
}

/** Routes change and buffers are freed, so the context must be captured when the finding is made. */
export function captureContext(
  board: Board,
  buffers: BufferIndex,
  hints: ContextHints,
): FindingContext | undefined {
  const { address, fetch, replay } = hints;
  if (address === undefined) return undefined;
  const { masters } = board.hardware;
  const actor = masters.get(hints.master ?? "") ?? board.cpu;
  const own = actor.routeAt(address, fetch);
  if (own.target !== "memory") return undefined;

  const physical = address + own.physicalOffset;
  const home = own.memory.description.base + physical - own.memory.physicalBase;
  const routes = new Map<string, MemoryRoute>();
  for (const master of masters.values()) {
    for (const alias of [home, address]) {
      const route = master === actor ? own : master.routeAt(alias);
      if (route.target === "memory" && alias + route.physicalOffset === physical)
        routes.set(master.name, route);
    }
  }
  return { board, physical, routes, buffers: buffers.around(physical), replay };
}
