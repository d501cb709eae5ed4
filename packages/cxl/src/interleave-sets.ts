import { groupBy } from "@cache-device/core/model";
import {
  contains,
  dportTowards,
  endpointsOf,
  freeRegionName,
  overlaps,
  type Endpoint,
  type EndpointDecoder,
  type Placed,
  type Port,
  type Region,
  type RoutingDecoder,
  type CxlTopology,
} from "./topology.js";

/** An endpoint decoder that serves a region. */
export interface Member extends Placed<Endpoint> {
  readonly decoder: EndpointDecoder;
  /** As the region's mappings have it. */
  readonly position?: number;
}

/** A region, joined to its window and its endpoint decoders. */
export interface InterleaveSet {
  readonly region: Region;
  readonly window: RoutingDecoder | undefined;
  readonly members: readonly Member[];
  /** The listing leaves things out, so the region may have more members and decoders than these. */
  readonly partial: boolean;
}

/** The decoder by which a switch or a host bridge serves a region, even if it is programmed wrongly. */
export function decoderFor({ decoders }: Port, region: Region): RoutingDecoder | undefined {
  const unclaimed = decoders.filter((decoder) => decoder.region === undefined);
  return (
    decoders.find((decoder) => decoder.region === region.name) ??
    decoders.find((decoder) => decoder.base === region.base && decoder.size > 0n) ??
    unclaimed.find((decoder) => overlaps(decoder, region))
  );
}

/** A member's position: the listed one, or else the one that the target lists above it give. */
export function positionOf({ region, window }: InterleaveSet, member: Member): number | undefined {
  if (member.position !== undefined) return member.position;
  let position = 0;
  for (const port of member.path.toReversed()) {
    if (port.passThrough) continue;
    const decoder = port.kind === "root" ? window : decoderFor(port, region);
    const index = decoder?.targets.indexOf(dportTowards(member, port)) ?? -1;
    if (!decoder || index < 0) return undefined;
    position = position * decoder.ways + index;
  }
  return position;
}

function commonest<Value>(members: readonly Member[], valueOf: (decoder: EndpointDecoder) => Value): Value {
  const groups = [...groupBy(members, ({ decoder }) => valueOf(decoder))];
  return groups.reduce((best, group) => (group[1].length > best[1].length ? group : best))[0];
}

/** The region that firmware meant. Going by the majority puts the blame on the decoder that differs. */
function impliedRegion(name: string, members: readonly Member[]): Region {
  const mode = commonest(members, (decoder) => decoder.mode);
  return {
    name,
    place: members[0]?.decoder.place,
    base: commonest(members, ({ base }) => base),
    size: commonest(members, ({ size }) => size),
    ways: commonest(members, ({ ways }) => ways),
    granularity: commonest(members, ({ granularity }) => granularity),
    mode: mode === "mixed" ? undefined : mode,
    committed: true,
    mappings: [],
  };
}

function windowOf(topology: CxlTopology, region: Region): RoutingDecoder | undefined {
  const windows = topology.roots.flatMap(({ decoders }) => decoders);
  return (
    windows.find(({ name }) => name === region.rootDecoder) ??
    windows.find((window) => contains(window, region)) ??
    windows.find((window) => overlaps(window, region))
  );
}

/** The listed regions, then those that Linux would assemble from the other committed endpoint decoders. */
export function interleaveSetsOf(topology: CxlTopology): InterleaveSet[] {
  const { regions } = topology;
  const all = endpointsOf(topology).flatMap((placed) =>
    placed.node.decoders.map((decoder): Member => ({ ...placed, decoder })),
  );
  const byName = new Map(all.map((member) => [member.decoder.name, member]));
  const mapped = new Set(regions.flatMap(({ mappings }) => mappings.map(({ decoder }) => decoder)));
  const unmapped = groupBy(
    all.filter(({ decoder }) => decoder.committed && decoder.size > 0n && !mapped.has(decoder.name)),
    ({ decoder }) =>
      regions.find((region) =>
        decoder.region === undefined ? overlaps(region, decoder) : region.name === decoder.region,
      ),
  );

  const setOf = (region: Region, members: readonly Member[]): InterleaveSet => ({
    region,
    window: windowOf(topology, region),
    members,
    partial: topology.omission !== undefined,
  });
  const listed = regions.map((region) => {
    const members = region.mappings.flatMap(({ decoder, position }) => {
      const member = byName.get(decoder);
      return member ? [{ ...member, position }] : [];
    });
    return setOf(region, [...members, ...(unmapped.get(region) ?? [])]);
  });

  const taken = new Set([
    ...regions.map(({ name }) => name),
    ...all.map(({ decoder }) => decoder.region ?? ""),
  ]);
  const strays = groupBy(unmapped.get(undefined) ?? [], ({ decoder }) => decoder.region ?? decoder.base);
  const implied = [...strays].map(([key, members]) => {
    const name = typeof key === "string" ? key : freeRegionName(taken);
    taken.add(name);
    return setOf(impliedRegion(name, members), members);
  });
  return [...listed, ...implied];
}

/** The region with its root decoder and every member's position filled in. */
export function resolvedRegion(set: InterleaveSet): Region {
  const mappings = set.members.flatMap((member) => {
    const position = positionOf(set, member);
    return position === undefined
      ? []
      : [{ position, memdev: member.node.memdev.name, decoder: member.decoder.name }];
  });
  mappings.sort((a, b) => a.position - b.position);
  return { ...set.region, rootDecoder: set.window?.name, mappings };
}
