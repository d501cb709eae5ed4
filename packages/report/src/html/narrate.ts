import type { FindingContext } from "@cache-device/check";
import { hex } from "@cache-device/core/model";
import { markup, type Content, type Markup } from "../markup.js";
import { plural } from "../wording.js";
import {
  isTransfer,
  physicalOf,
  type Cells,
  type Timeline,
  type ReplayFrame,
  type Row,
  type Transfer,
} from "./timeline.js";
import { bufferAt } from "./owners.js";
import { listed, named } from "./prose.js";

/** A frame in words: what was done, and what came of it. */
export interface Narration {
  readonly headline: Markup;
  readonly effects: readonly Markup[];
}

type Namer = (physical: number) => string | undefined;

const VERBS = { read: "reads", write: "writes", fetch: "fetches" } as const;
const COMMANDS = new Map([
  ["flush", "to flush the line: to save it if it has changed"],
  ["invalidate", "to invalidate the line: to forget it"],
  ["flush-and-invalidate", "to save the line and then forget it"],
  ["invalidate-clean", "to forget the line unless it has changed"],
  ["mark-clean", "to treat the line as saved"],
]);

export const verbOf = (kind: keyof typeof VERBS): string => VERBS[kind];
export const countStale = (cells: Cells): number => cells.filter((cell) => cell?.stale).length;

function describeTransfer(transfer: Transfer, isUnasked: boolean, nameAt: Namer): Markup {
  const { kind, master, address, bytes } = transfer;
  if (kind === "prefetch")
    return isUnasked
      ? markup`${named(master.name)} reads ahead on its own, as it may at any time.`
      : markup`Software has the line loaded ahead of use.`;
  const name = nameAt(physicalOf(transfer));
  const where = name === undefined ? `at ${hex(address)}` : markup`of ${named(name)}`;
  return markup`${named(master.name)} ${verbOf(kind)} ${plural(bytes.length, "byte")} ${where}.`;
}

function describeDeed({ action, steps }: ReplayFrame, nameAt: Namer): Markup {
  const isUnasked = steps[0]?.hardwareEvent !== undefined;
  if (isTransfer(action)) return describeTransfer(action, isUnasked, nameAt);
  switch (action.kind) {
    case "start":
      return markup`At the start, these bytes are in memory alone.`;
    case "eviction":
      return markup`${named(action.cache)} makes room by giving up the line${isUnasked && ", as it may at any time"}.`;
    case "maintenance":
      return markup`Software tells ${named(action.cache)} ${COMMANDS.get(action.operation) ?? `to ${action.operation} the line`}.`;
    case "settings":
      return markup`Software changes how memory is cached or mapped.`;
    case "other":
      return markup`Software gives a command that leaves the line alone.`;
  }
}

/** What happened to the lines of one cache. */
function describeLines(before: Row, after: Row): Content[] {
  const cache = named(after.name);
  const gained = after.cells.filter((_, index) => !before.cells[index]);
  const dropped = before.cells.some((cell, index) => cell && !after.cells[index]);
  const saved = before.dirty && after.writeBacks > before.writeBacks;
  const unsaved = before.dirty && !saved && (dropped || !after.dirty);
  return [
    gained.some(Boolean) &&
      markup`${cache} takes a copy of the whole line${countStale(gained) > 0 && ", stale bytes and all"}.`,
    after.dirty &&
      !before.dirty &&
      markup`The line in ${cache} is now dirty: it has changes that memory has not seen.`,
    saved && markup`${cache} writes the whole line back, not just the bytes that changed.`,
    unsaved &&
      markup`${cache} ${dropped ? "throws the line away" : "will never save the line"}, changes and all.`,
    dropped && !before.dirty && markup`${cache} drops its copy.`,
    before.elsewhere &&
      !after.elsewhere &&
      after.cells.some(Boolean) &&
      markup`The address now leads to another page, but ${cache} keeps the old page's line.`,
  ];
}

function describeStaleness(before: ReplayFrame, after: ReplayFrame): Content[] {
  const turnsStale = (row: Row, level: number): boolean => {
    const old = before.rows[level]!;
    return (
      old.elsewhere === row.elsewhere &&
      row.cells.some((cell, index) => cell?.stale && old.cells[index]?.stale === false)
    );
  };
  const spoilt = [...new Set(after.rows.filter(turnsStale).map(({ name }) => name))].map(named);
  const survives = ({ rows }: ReplayFrame, index: number): boolean =>
    rows.some(({ cells, elsewhere }) => !elsewhere && cells[index]?.stale === false);
  const lost = after.correct.filter((_, index) => survives(before, index) && !survives(after, index)).length;
  return [
    spoilt.length > 0 &&
      (after.action.kind === "write"
        ? markup`The write does not reach ${listed(spoilt)}, where those bytes are now stale.`
        : markup`Old bytes land on newer ones in ${listed(spoilt)}.`),
    lost > 0 && markup`<strong>The latest value of ${plural(lost, "byte")} is now lost.</strong>`,
  ];
}

function describeResult({ moved, correct }: ReplayFrame): Content[] {
  const stale = countStale(moved);
  const looksRight = moved.every((cell, index) => !cell || cell.value === correct[index]!.value);
  return [
    stale > 0 && markup`<strong>The read gets ${plural(stale, "stale byte")}.</strong>`,
    stale > 0 && looksRight && "Their values are right only by chance.",
  ];
}

/** Describes one step of a witness. Every sentence comes from what the model did in that step. */
export function narrate(context: FindingContext, { frames, shift }: Timeline, step: number): Narration {
  const [before, frame] = [frames[step - 1], frames[step]!];
  const headline = describeDeed(frame, (physical) => bufferAt(context, physical + shift)?.name);
  if (!before) return { headline, effects: [markup`No cache has a copy, so everyone sees the same bytes.`] };
  // A line travels inwards when it is filled, and outwards when it is written back.
  const levels = frame.rows.map((row, level) => describeLines(before.rows[level]!, row));
  const effects = [
    frame.server && markup`The answer comes from ${named(frame.server.name)}.`,
    ...(isTransfer(frame.action) ? levels.reverse() : levels).flat(),
    ...describeStaleness(before, frame),
    ...describeResult(frame),
  ];
  return { headline, effects: effects.filter(Boolean).map((effect) => markup`${effect}`) };
}
