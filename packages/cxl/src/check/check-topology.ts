import {
  collect,
  findingOf,
  isError,
  showSpan,
  type CxlFinding,
  type CxlRule,
  type Report,
} from "../finding.js";
import { WAYS } from "../interleave.js";
import { decoderFor, interleaveSetsOf, type InterleaveSet } from "../interleave-sets.js";
import { nodesOf, overlaps, type CxlTopology } from "../topology.js";
import { checkDecoders } from "./decoders.js";
import { checkMembers, checkMode, checkRegionSettings } from "./region.js";
import { RoutingCheck } from "./routing.js";

/** The rules that compare a decoder with its neighbours, which a partial listing may lack. */
const NEED_NEIGHBOURS: readonly CxlRule[] = ["decoder-gap", "outside-parent"];

/** The finding for a listing that leaves things out, if it does. */
export function partialListing(
  { roots: [root], omission }: CxlTopology,
  severity: CxlFinding["severity"],
): CxlFinding[] {
  if (!root || omission === undefined) return [];
  const why = "what it lacks cannot be checked. Save the output of `cxl list -v`, with no filter";
  return [
    findingOf(root, "partial-listing", {
      what: "the listing",
      found: `without ${omission}`,
      needed: "whole",
      why,
      severity,
    }),
  ];
}

function checkSet(set: InterleaveSet, earlier: readonly InterleaveSet[], report: Report): void {
  const { region, window } = set;
  checkRegionSettings(region, window, (subject, kind, mismatch) => {
    if (window || !set.partial || kind !== "outside-parent") report(subject, kind, mismatch);
  });
  const rival = earlier.find((other) => overlaps(other.region, region))?.region;
  if (rival) {
    const needed = `clear of ${showSpan(rival)}`;
    report(region, "overlap", {
      what: "range",
      found: showSpan(region),
      needed,
      why: `${rival.name} has that`,
    });
  }
  const positioned = checkMembers(set, report);
  if (!window || !WAYS.includes(window.ways)) return;
  // The window's restrictions bind a region made at run time. A listing does not say how one was made.
  checkMode(region, window, (subject, kind, mismatch) =>
    report(subject, kind, { ...mismatch, severity: "warning" }),
  );
  new RoutingCheck(set, positioned, report).run(window);
}

/** Every rule that Linux would refuse the topology for, and some risks that it lets pass. */
export function checkTopology(topology: CxlTopology): CxlFinding[] {
  // A region that someone is still setting up breaks no rule by being unfinished.
  const sets = interleaveSetsOf(topology).filter(
    ({ region, members }) => region.committed || members.some(({ decoder }) => decoder.committed),
  );
  return [
    ...partialListing(topology, "warning"),
    ...nodesOf(topology)
      .flatMap((placed) => collect((report) => checkDecoders(placed, report)))
      .filter(({ kind }) => topology.omission === undefined || !NEED_NEIGHBOURS.includes(kind)),
    ...sets.flatMap((set, index) =>
      collect((report) => checkSet(set, sets.slice(0, index), report)).map((finding) => ({
        ...finding,
        region: set.region.name,
      })),
    ),
  ];
}

/** The errors that strand a region: its own, and those of any decoder that it goes through. */
export function errorsOf(
  { region, window, members }: InterleaveSet,
  findings: readonly CxlFinding[],
): CxlFinding[] {
  const decoders = members.flatMap(({ decoder, path }) => [
    decoder,
    ...path.slice(1).map((port) => decoderFor(port, region)),
  ]);
  const names = new Set([window, ...decoders].map((decoder) => decoder?.name));
  return findings
    .filter(isError)
    .filter((finding) =>
      finding.region === undefined ? names.has(finding.subject) : finding.region === region.name,
    );
}
