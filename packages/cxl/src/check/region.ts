import { groupBy } from "@cache-device/core/model";
import { oneOf, showSize, showSpan, type Report } from "../finding.js";
import { DECODER_UNIT, WAYS, type Interleave } from "../interleave.js";
import type { InterleaveSet, Member } from "../interleave-sets.js";
import { contains, sameSpan, type Decoder, type Region, type RoutingDecoder } from "../topology.js";
import { checkEncoding } from "./decoders.js";

/** The widths that a region may have below a root decoder: its ways times a power of two. */
export function regionWaysBelow(root: Interleave): number[] {
  return WAYS.filter((ways) => ways >= root.ways && Number.isInteger(Math.log2(ways / root.ways)));
}

export function checkMode(
  region: Pick<Region, "name" | "place" | "mode">,
  window: RoutingDecoder,
  report: Report,
): void {
  const { mode } = region;
  if (!mode || window.modes?.includes(mode) !== false) return;
  const needed = oneOf(window.modes) || "neither ram nor pmem";
  report(region, "mode", { what: "type", found: mode, needed, why: `all that ${window.name} admits` });
}

/** The rules for a region's own settings. */
export function checkRegionSettings(
  region: Region,
  window: RoutingDecoder | undefined,
  report: Report,
): void {
  const { ways, granularity, size } = region;
  checkEncoding(region, report);
  if (WAYS.includes(ways) && (size <= 0n || size % (DECODER_UNIT * BigInt(ways)) !== 0n)) {
    const needed = `a multiple of ${showSize(DECODER_UNIT * BigInt(ways))}`;
    report(region, "size", { what: "size", found: showSize(size), needed, why: `256 MiB × ${ways} ways` });
  }
  if (!window || !contains(window, region)) {
    report(region, "outside-parent", {
      what: "range",
      found: showSpan(region),
      needed: `within ${window ? `${showSpan(window)}, the window of ${window.name}` : "a root decoder's window"}`,
    });
  }
  if (!window) return;
  const widths = regionWaysBelow(window);
  if (WAYS.includes(ways) && widths.length > 0 && !widths.includes(ways)) {
    const why = `the ${window.ways} of ${window.name} times a power of two`;
    report(region, "ways", { what: "interleave_ways", found: ways, needed: oneOf(widths), why });
  }
  if (window.ways > 1 && granularity !== window.granularity) {
    report(region, "granularity", {
      what: "interleave_granularity",
      found: granularity,
      needed: window.granularity,
      why: `that of ${window.name}, which interleaves host bridges`,
    });
  }
}

/** Every decoder below the root is committed, with exactly the region's range. Says if it is committed. */
export function checkServes(decoder: Decoder, region: Region, report: Report): boolean {
  if (!decoder.committed) {
    const why = `${region.name} goes through it`;
    report(decoder, "not-committed", { what: "state", found: "disabled", needed: "committed", why });
  } else if (!sameSpan(decoder, region)) {
    const why = `that of ${region.name}`;
    report(decoder, "range", { what: "range", found: showSpan(decoder), needed: showSpan(region), why });
  }
  return decoder.committed;
}

function checkMember({ decoder }: Member, region: Region, report: Report): void {
  if (!checkServes(decoder, region, report)) return;
  const { ways, granularity, mode, dpa } = decoder;
  const why = `every endpoint has that of ${region.name}, or the set is unbalanced`;
  if (ways !== region.ways)
    report(decoder, "unbalanced", { what: "interleave_ways", found: ways, needed: region.ways, why });
  if (ways > 1 && region.ways > 1 && granularity !== region.granularity) {
    const what = "interleave_granularity";
    report(decoder, "granularity", { what, found: granularity, needed: region.granularity, why });
  }
  if (mode && mode !== (region.mode ?? (mode === "mixed" ? undefined : mode))) {
    const needed = region.mode ?? "ram or pmem";
    report(decoder, "mode", { what: "mode", found: mode, needed, why: `the type of ${region.name}` });
  }
  if (decoder.deviceCoherent)
    report(decoder, "target-type", {
      what: "target type",
      found: "device coherent",
      needed: "host-only coherent",
    });
  if (WAYS.includes(region.ways) && dpa.size * BigInt(region.ways) !== region.size) {
    report(decoder, dpa.size === 0n ? "dpa-unallocated" : "dpa-size", {
      what: "dpa_size",
      found: showSize(dpa.size),
      needed: showSize(region.size / BigInt(region.ways)),
      why: `the size of ${region.name} ÷ ${region.ways} ways`,
    });
  }
}

function checkMappings({ region, members, partial }: InterleaveSet, report: Report): void {
  for (const { position, memdev, decoder } of region.mappings) {
    const owner = members.find((member) => member.decoder.name === decoder)?.node.memdev.name;
    if (owner === memdev || (partial && owner === undefined)) continue;
    report(region, "position", {
      what: `the decoder at position ${position}`,
      found: `${decoder}, of ${owner ?? "no endpoint"}`,
      needed: `a decoder of ${memdev}`,
    });
  }
}

/** Says whether the listed positions are sound enough to derive target lists from. */
function checkPositions({ region, members }: InterleaveSet, report: Report): boolean {
  let sound = members.every(({ position }) => position !== undefined);
  for (const [position, sharers] of groupBy(members, (member) => member.position)) {
    if (position === undefined) continue;
    const inRange = position >= 0 && position < region.ways;
    for (const { decoder } of inRange ? sharers.slice(1) : sharers) {
      const needed = inRange
        ? `one that ${sharers[0]!.decoder.name} does not hold`
        : `0 to ${region.ways - 1}`;
      report(decoder, inRange ? "duplicate" : "position", {
        what: `position in ${region.name}`,
        found: position,
        needed,
      });
      sound = false;
    }
  }
  for (const [memdev, uses] of groupBy(members, ({ node }) => node.memdev.name)) {
    if (uses.length === 1) continue;
    const what = `the number of positions that ${memdev} holds in ${region.name}`;
    report(uses[1]!.decoder, "duplicate", { what, found: uses.length, needed: 1 });
    sound = false;
  }
  return sound;
}

/** The rules for a region's endpoints. Says whether their listed positions can be relied on. */
export function checkMembers(set: InterleaveSet, report: Report): boolean {
  const { region, members, partial } = set;
  if (partial ? members.length > region.ways : members.length !== region.ways) {
    const names = members.map(({ decoder }) => decoder.name).join(", ");
    report(region, "incomplete", {
      what: "the number of endpoint decoders",
      found: members.length,
      needed: region.ways,
      why: `one for each way, and it has ${names || "none"}`,
    });
  }
  checkMappings(set, report);
  for (const member of members) checkMember(member, region, report);
  return checkPositions(set, report);
}
