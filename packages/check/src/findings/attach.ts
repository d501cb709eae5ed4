import { ConfigurationError, type Board, type SourceLocation } from "@cache-device/core";
import { BufferIndex } from "./buffer-index.js";
import { callerLocator } from "../support/caller.js";
import { CallNames } from "./call-names.js";
import { explainDeviceFault } from "./device-faults.js";
import { FindingLog } from "./finding-log.js";
import type { Coverage, Finding } from "./finding.js";
import { Handovers } from "./handovers.js";
import { IdleTransfers } from "./idle-transfers.js";
import { TransfersInFlight } from "./in-flight.js";
import { Polling } from "./polling.js";
import { RecentMoves } from "./recent-moves.js";
import { Risks } from "./risks.js";
import { quoteWord } from "../support/quote-word.js";
import { captureContext } from "./context.js";
import { StaleReads } from "./stale-reads.js";
import { TransferLedger } from "./transfer-ledger.js";

/** How to check a board. */
export interface CheckerOptions {
  /** `all`, the default, reports what any legal timing can make stale. `concrete` reports what the model's did. */
  readonly timing?: "all" | "concrete";
  /**
   * Gives the line now running, for a program that is not JavaScript. It is called on every access, and must give
   * the same object for the same place.
   */
  readonly locate?: () => SourceLocation | undefined;
  /** The first line of each witness. By default it names the board. */
  readonly boardLine?: string;
}

/** Watches one board. */
export interface Checker {
  /** What has been found so far, in the order in which it happened. */
  findings(): Finding[];
  /** Stops watching. What was found stays. */
  detach(): void;
}

const checkers = new WeakMap<Board, Checker>();
const ledgers = new WeakMap<Board, TransferLedger>();

/** The checker that was attached to a board, if any. */
export function checkerOf(board: Board): Checker | undefined {
  return checkers.get(board);
}

/** What the board's checker has covered so far. With no checker, that is no transfer. */
export function coverageOf(board: Board): Coverage {
  board.hardware.activity.endBatches();
  return ledgers.get(board)?.coverage() ?? { transfers: 0, cachedTransfers: 0 };
}

/** Watches all that happens on a board from now on. Attach before the first access, whose effects it must know. */
export function attachChecker(board: Board, options: CheckerOptions = {}): Checker {
  const { activity, masters } = board.hardware;
  if (checkers.has(board)) throw new ConfigurationError(`board "${board.name}" already has a checker`);
  const early = [...masters.values()].find((master) => master.hasAccessedMemory);
  if (early) {
    throw new ConfigurationError(
      `${early.name} has already accessed memory on board "${board.name}". Attach the checker before the first access.`,
    );
  }

  const buffers = new BufferIndex(board);
  const newLog = (): FindingLog => new FindingLog((entry) => captureContext(board, buffers, entry));
  const log = newLog();
  const ledger = new TransferLedger(board, buffers);
  const moves = new RecentMoves(board);
  const callNames = new CallNames(board, buffers, moves);
  const watchers = [
    new Polling(board),
    ledger,
    moves,
    new Risks(board, buffers),
    new IdleTransfers(board, buffers),
    new Handovers(board, buffers, ledger),
    new TransfersInFlight(board, buffers),
  ];
  const staleReads = new StaleReads(board, { activity, buffers, moves, callNames }, log);
  const boardLine =
    options.boardLine ?? `board ${quoteWord(board.name)}${board.options.fromReset ? " --from-reset" : ""}`;
  activity.locate = options.locate ?? callerLocator(activity);
  const stops = [
    activity.observe({
      diagnostic: (diagnostic) => {
        const entry =
          diagnostic.kind === "bus-fault" ? explainDeviceFault(diagnostic, board, buffers) : diagnostic;
        log.add({ ...entry, location: diagnostic.location ?? activity.locate() });
      },
    }),
    ...watchers.map((watcher) => activity.observe(watcher)),
    options.timing === "concrete" ? staleReads.watchOneTiming() : staleReads.watchAllTimings(boardLine),
  ];

  const outstanding = (): Finding[] => {
    activity.endBatches();
    const atEnd = newLog();
    for (const observer of activity.observers)
      for (const diagnostic of observer.outstanding?.() ?? []) atEnd.add(diagnostic);
    return atEnd.findings();
  };
  let atDetach: Finding[] | undefined;
  const checker: Checker = {
    findings: () => [...log.findings(), ...(atDetach ?? outstanding())],
    detach: () => {
      atDetach ??= outstanding();
      for (const stop of stops) stop();
      activity.locate = () => undefined;
      activity.locateQuickly = undefined;
    },
  };
  checkers.set(board, checker);
  ledgers.set(board, ledger);
  return checker;
}
