import type { Coverage, Finding, FindingLocation } from "@cache-device/check";
import type { Board } from "@cache-device/core";

/** The warning that a pass says nothing. `reason` is one clause, and `fix` says what to do next. */
export function nothingChecked({ file, line }: FindingLocation, reason: string, fix: string): Finding {
  const message = `${reason}, so nothing was checked`;
  return { kind: "nothing-checked", severity: "warning", file, line, message, fix, related: [], count: 1 };
}

/** Why no cache could have spoilt anything, if only one master touched memory and no written code was fetched. */
export function whyNothingWasShared({ hardware }: Board, { writtenCode }: Coverage): string | undefined {
  const [first, second] = [...hardware.masters.values()].filter((master) => master.hasAccessedMemory);
  if (second || writtenCode) return undefined;
  return first ? `only ${first.name} touched memory` : "no memory was read or written";
}
