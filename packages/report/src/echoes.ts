import type { Finding } from "@cache-device/check";

/** So many findings of one group are told in full. */
const MAX_TOLD = 2;
/** Up to so many, a group is told in full. */
const MAX_UNFOLDED = 3;

/** A program's stale reads that one change would cure. Their fixes differ at most in a transfer's offset and size. */
function groupOf({ kind, cause, master, buffer, fix = "", stack }: Finding): string | undefined {
  if (kind !== "stale-read" || !stack) return undefined;
  const namesBuffer = buffer !== undefined && fix.split(/[^\w:]+/).includes(buffer);
  return [cause, master, namesBuffer ? buffer : fix.replace(/0x[\da-f]+|\d+/g, "")].join("\n");
}

/**
 * The findings to tell in full, each with the later ones that only echo it. One missing invalidate can show on every
 * line of a network stack, and a person needs its story only once.
 */
export function foldEchoes(findings: readonly Finding[]): Map<Finding, Finding[]> {
  const groups = new Map<string, Finding[]>();
  for (const finding of findings) {
    const key = groupOf(finding);
    if (key !== undefined && !groups.get(key)?.push(finding)) groups.set(key, [finding]);
  }
  const told = new Map(findings.map((finding): [Finding, Finding[]] => [finding, []]));
  for (const group of groups.values()) {
    if (group.length <= MAX_UNFOLDED) continue;
    const echoes = group.slice(MAX_TOLD);
    told.set(group[MAX_TOLD - 1]!, echoes);
    for (const echo of echoes) told.delete(echo);
  }
  return told;
}
