import type { Coverage } from "@cache-device/check";
import { printable } from "./printable.js";
import { plural } from "./wording.js";

const MAX_BUFFERS_NAMED = 8;

const ENDINGS: Readonly<Record<NonNullable<Coverage["ended"]>, string>> = {
  exit: "exited",
  until: "was stopped by --until",
  idle: "had nothing more to wait for",
  time: "reached its time limit",
  fault: "ended at a fault",
  interrupted: "was interrupted",
};

function listOf(items: readonly string[]): string {
  const shown = items.slice(0, MAX_BUFFERS_NAMED).map(printable).join(", ");
  return items.length > MAX_BUFFERS_NAMED ? `${shown} and ${items.length - MAX_BUFFERS_NAMED} more` : shown;
}

function describeTransfers({ transfers, cachedTransfers, buffers = [], writtenCode }: Coverage): string {
  if (transfers === 0)
    return `Checked no transfer${writtenCode ? ", only code that was written and then run" : ""}.`;
  const [none, all] = transfers === 1 ? ["not", ""] : ["none", "all"];
  const share = cachedTransfers === 0 ? none : cachedTransfers === transfers ? all : String(cachedTransfers);
  const names = buffers.map(({ name, cached }) =>
    cached || cachedTransfers === 0 ? name : `${name} (uncached)`,
  );
  const crossing = `${share} across a cache`.trim();
  return `Checked ${plural(transfers, "transfer")}, ${crossing}${names.length > 0 ? `: ${listOf(names)}` : ""}.`;
}

function describeUnread({ buffers = [] }: Coverage): string[] {
  const unread = buffers.flatMap(({ name, unreadBytes = 0 }) =>
    unreadBytes > 0 ? [`${plural(unreadBytes, "byte")} of ${name}`] : [],
  );
  return unread.length > 0 ? [`Received but never read, and so not checked: ${listOf(unread)}.`] : [];
}

function formatDuration(seconds: number): string {
  const [scale, unit] = seconds >= 1 ? [1, "s"] : seconds >= 1e-3 ? [1e3, "ms"] : [1e6, "us"];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

function describeEnding({ ended, endedIn, seconds, instructions }: Coverage): string[] {
  if (ended === undefined) return [];
  const place = endedIn === undefined ? "" : ` in ${printable(endedIn)}`;
  const effort = [
    ...(seconds === undefined ? [] : [formatDuration(seconds)]),
    ...(instructions === undefined ? [] : [plural(instructions, "instruction")]),
  ];
  return [
    `The firmware ${ENDINGS[ended]}${place}${effort.length > 0 ? `, after ${effort.join(" and ")}` : ""}.`,
  ];
}

/** What a verdict covers, as sentences: how an image's run ended, the transfers, and what nobody read. */
export function describeCoverage(coverage: Coverage | undefined): string[] {
  return coverage
    ? [...describeEnding(coverage), describeTransfers(coverage), ...describeUnread(coverage)]
    : [];
}
