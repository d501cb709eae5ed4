import { hex } from "@cache-device/core/model";
import type { CachedRange } from "../cached-range.js";
import { OPERATIONS } from "../requests.js";
import type { Subject } from "../subject.js";
import type { Adapter } from "./adapter.js";
import type { RuleResult } from "./compiled-driver.js";

const isAliasOf = (one: CachedRange, other: CachedRange): boolean =>
  one !== other && one.route.memory.description === other.route.memory.description;

/**
 * The aliases for which a driver gives no command, though it serves their memory at other addresses. A driver that is
 * built for one security state knows only that state's addresses, so this is no error.
 */
export function findIgnoredAliases(subject: Subject, adapter: Adapter): CachedRange[] {
  const served = subject.cachedRanges.filter((range) =>
    OPERATIONS.some((operation) => {
      adapter.latestCall = undefined;
      subject.device.request(subject.oneLine(operation, range));
      return adapter.hasGivenCommands;
    }),
  );
  return subject.cachedRanges.filter(
    (range) => !served.includes(range) && served.some((other) => isAliasOf(range, other)),
  );
}

/** The warning about those aliases, if there are any. */
export function warnOfAliases(ignored: readonly CachedRange[]): RuleResult[] {
  if (ignored.length === 0) return [];
  const starts = ignored.map(({ start }) => hex(start)).join(" or ");
  const message = `the range functions do nothing for the alias at ${starts}, so they are not tried there`;
  return [{ name: "every alias is served", outcome: "warned", isAdvisory: true, message }];
}
