import { Result, type AddressRange, type MaintenanceOperation } from "@cache-device/core";
import { alignDown, intersect } from "@cache-device/core/model";
import { judge, type Duty } from "../judge.js";
import type { PlantedLine } from "../planted-line.js";
import { OPERATIONS, VERBS } from "../requests.js";
import { middleOf, type CachedRange } from "../cached-range.js";
import type { Subject } from "../subject.js";
import { formatRequest, type Check } from "../verdict.js";

/** Of a range longer than this many lines, only so many are watched. */
const MAX_WATCHED_LINES = 64;

function rangesBetween(starts: readonly number[], ends: readonly number[]): AddressRange[] {
  return starts.flatMap((base) =>
    ends.filter((end) => end > base).map((end) => ({ base, size: end - base })),
  );
}

/** Each of these line edges, and the bytes on both sides of it. */
function around(...edges: number[]): number[] {
  return edges.flatMap((edge) => [edge - 1, edge, edge + 1]);
}

/** Ranges that start at each byte of a line, and ranges that end at each byte of two. */
function everyOffsetAndLength(line: number, lineSize: number): AddressRange[] {
  const bytesFrom = (first: number, length: number): number[] =>
    Array.from({ length }, (_, index) => first + index);
  return [
    ...rangesBetween(bytesFrom(line, lineSize), [...around(line + lineSize), line + 3 * lineSize]),
    ...rangesBetween([line, line + 1, line + lineSize - 1], bytesFrom(line + 1, 2 * lineSize)),
  ];
}

function acrossEdge(edge: number, lineSize: number): AddressRange[] {
  const points = around(edge - lineSize, edge, edge + lineSize);
  return rangesBetween(points, points);
}

/** The lines that a range touches, two more on each side, and one that only shares a set with its first. */
function watchedAddresses({ engine: { lineSize, sets } }: Subject, { base, size }: AddressRange): number[] {
  const [first, last] = [alignDown(base, lineSize), alignDown(base + size - 1, lineSize)];
  // An odd stride visits every set.
  const stride = (Math.floor((last - first) / lineSize / MAX_WATCHED_LINES) | 1) * lineSize;
  const addresses = [first - 2 * lineSize, first - lineSize, last, last + lineSize, last + 2 * lineSize];
  for (let address = first; address < last; address += stride) addresses.push(address);
  return [...new Set([...addresses, first + sets * lineSize])];
}

/** Splits lines into groups that cannot evict one another, whatever the cache's shape. */
function inDistinctSets(lines: readonly PlantedLine[]): PlantedLine[][] {
  const groups: PlantedLine[][] = [];
  const counts = new Map<number, number>();
  for (const line of lines) {
    const index = counts.get(line.set) ?? 0;
    counts.set(line.set, index + 1);
    (groups[index] ??= []).push(line);
  }
  return groups;
}

/** What a call that has succeeded owes a line, and the remark that says why. */
function dutyOf(
  subject: Subject,
  operation: MaintenanceOperation,
  range: AddressRange,
  line: PlantedLine,
): [Duty, string?] {
  const { compiled, driver, engine } = subject;
  const covered = intersect(range, { base: line.address, size: engine.lineSize })?.size ?? 0;
  // Many C drivers save a line that the range covers in part before they drop it, for the sake of its other bytes.
  if (compiled && operation === "invalidate" && covered > 0 && covered < engine.lineSize) return ["remove"];
  if (covered > 0) return [operation];
  const outside = ", which is outside the range";
  // Many also take the whole cache for a range that is larger.
  if (driver.widensRanges || (compiled && range.size > engine.data.length)) return ["preserve", outside];
  return ["leave", compiled ? outside : `${outside}, and the driver does not set widensRanges`];
}

function tryRange(
  subject: Subject,
  operation: MaintenanceOperation,
  cached: CachedRange,
  range: AddressRange,
): void {
  const { base: address, size } = range;
  const request = { operation, address, size };
  const call = formatRequest(request);
  const mayRefuse =
    operation === "invalidate" && (address % cached.lineSize !== 0 || size % cached.lineSize !== 0);

  for (const disagreement of subject.disagreementsIn(cached)) {
    const lines = watchedAddresses(subject, range).flatMap(
      (line) => subject.lineAt(line, disagreement, cached.fetch) ?? [],
    );
    for (const group of inDistinctSets(lines)) {
      for (const line of group) line.plant();
      const held = group.filter(({ isHeld }) => isHeld);
      const result = subject.device.request(request);
      const refused = mayRefuse && result === Result.EINVAL;
      const failed = !refused && !subject.expectSuccess(call, result);
      for (const line of held) {
        if (refused) judge(call, line, "leave", ", yet returned EINVAL");
        else if (failed) judge(call, line, "preserve");
        else judge(call, line, ...dutyOf(subject, operation, range, line));
      }
      for (const line of group) line.remove();
    }
  }
}

type Plan = (subject: Subject) => [CachedRange, AddressRange[]][];

const PLANS: Record<string, Plan> = {
  "at every offset and length": ({ best, engine }) => [
    [best, everyOffsetAndLength(middleOf(best), engine.lineSize)],
  ],
  "across the edges of every window and alias": ({ cachedRanges, engine }) =>
    cachedRanges.map((cached) => [
      cached,
      [cached.start, cached.end].flatMap((edge) => acrossEdge(edge, engine.lineSize)),
    ]),
  "on a range larger than the cache": ({ best, engine }) => {
    const base = best.start + best.lineSize;
    const size = Math.min(2 * engine.data.length + best.lineSize, best.end - base);
    return [[best, [{ base, size }]]];
  },
};

/** The ranges that a C driver can be given, with the smallest first. Each lies in one memory, and has an end that fits a pointer. */
function buffersAmong(ranges: readonly AddressRange[], memory: AddressRange): AddressRange[] {
  return ranges
    .filter((range) => intersect(range, memory)?.size === range.size && range.base + range.size < 2 ** 32)
    .sort((a, b) => a.size - b.size || a.base - b.base);
}

/** Each range operation acts on every line that its range touches, and on no other. */
export function rangeChecks(fresh: () => Subject): Check[] {
  return OPERATIONS.flatMap((operation) =>
    Object.entries(PLANS).map(([where, plan]) => ({
      name: `${VERBS[operation]}Range ${where}`,
      run: () => {
        const subject = fresh();
        subject.skipUnlessSupported(
          ...subject.cachedRanges.map((cached) => subject.oneLine(operation, cached)),
        );
        subject.skipUnlessItAllocates();
        for (const [cached, ranges] of plan(subject)) {
          const whole = { base: cached.start, size: cached.end - cached.start };
          for (const range of subject.compiled ? buffersAmong(ranges, whole) : ranges) {
            if (subject.accepts(range) && intersect(range, whole))
              tryRange(subject, operation, cached, range);
          }
        }
      },
    })),
  );
}
