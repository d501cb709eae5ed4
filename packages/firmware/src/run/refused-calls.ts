import {
  Result,
  resultName,
  type AddressRange,
  type Board,
  type RefusedCall,
  type SourceLocation,
} from "@cache-device/core";
import { intersect, type BoardObserver } from "@cache-device/core/model";

/** A line in a loop may be refused for ever new ranges. Only the latest are kept. */
const MAX_RANGES_PER_LINE = 1024;
const EVERY_BYTE: AddressRange = { base: 0, size: Number.MAX_SAFE_INTEGER };

const USUAL_FIXES: Readonly<Record<number, string>> = {
  [Result.EINVAL]: "Pass a range that is not empty, and align its address and size to the cache's line.",
  [Result.ENOSYS]: "The cache's driver has no such method. Add it, or use another call.",
};

interface Refusal extends RefusedCall {
  readonly name: string;
}

/** Remembers the cache calls that gave an error, and warns of one when its bytes are then read stale. */
export class RefusedCalls implements BoardObserver {
  /** By line, and then by the physical range. */
  private readonly refusals = new Map<SourceLocation | undefined, Map<string, Refusal>>();

  constructor(
    private readonly board: Board,
    private readonly locate: () => SourceLocation | undefined,
  ) {}

  /** Notes that the call now running was refused. */
  note(name: string, call: RefusedCall): void {
    const range = call.range === EVERY_BYTE ? EVERY_BYTE : this.physical(call.range);
    if (!range) return;
    const location = this.locate();
    const ranges = this.refusals.get(location) ?? new Map<string, Refusal>();
    this.refusals.set(location, ranges.set(`${range.base}+${range.size}`, { ...call, name, range }));
    if (ranges.size > MAX_RANGES_PER_LINE) ranges.delete(ranges.keys().next().value!);
  }

  /** Passes on a call's result, and notes it if it is an error. A call with no range is on the whole cache. */
  noteErrno(
    name: string,
    result: number,
    range: AddressRange | undefined,
    fixes: Readonly<Record<number, string>> = {},
  ): number {
    if (result >= 0) return result;
    const fix = fixes[result] ?? USUAL_FIXES[result] ?? "Check the call's result.";
    this.note(name, { range: range ?? EVERY_BYTE, result: resultName(result).replace(/^E/, "-E"), fix });
    return result;
  }

  staleRead(physical: AddressRange): void {
    const related = [{ location: this.locate(), message: "after the call, its bytes are read stale here" }];
    for (const [location, ranges] of this.refusals) {
      const refusal = [...ranges.values()].findLast(({ range }) => intersect(range, physical));
      if (!refusal) continue;
      const { name, result, fix } = refusal;
      const message = `${name} gives ${result} and does nothing, for bytes that are then read stale`;
      this.board.hardware.activity.report({
        kind: "refused-call",
        severity: "warning",
        message,
        fix,
        location,
        related,
      });
      this.refusals.delete(location);
    }
  }

  private physical({ base, size }: AddressRange): AddressRange | undefined {
    const route = this.board.cpu.routeAt(base);
    return route.target === "memory" ? { base: base + route.physicalOffset, size } : undefined;
  }
}
