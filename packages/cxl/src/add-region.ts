import { checkTopology, errorsOf } from "./check/check-topology.js";
import { checkMode, checkRegionSettings } from "./check/region.js";
import { collect, refuse, refuseErrors, showSize } from "./finding.js";
import { binaryWays } from "./interleave.js";
import { interleaveSetsOf } from "./interleave-sets.js";
import {
  decoderName,
  dportTowards,
  endOf,
  endpointOf,
  freeRegionName,
  mapNodes,
  rootDecoderOf,
  type Decoder,
  type Endpoint,
  type EndpointDecoder,
  type MemoryMode,
  type Placed,
  type Port,
  type Region,
  type RoutingDecoder,
  type Span,
  type CxlTopology,
} from "./topology.js";

/** A region to make at run time. */
export interface RegionRequest {
  /** The window, such as `decoder0.0`. */
  readonly rootDecoder: string;
  /** In position order. There are as many ways as devices. */
  readonly memdevs: readonly string[];
  /** In bytes, summed over all the devices. */
  readonly size: bigint;
  /** The root decoder's by default. */
  readonly granularity?: number | undefined;
  /** `ram` by default. */
  readonly mode?: MemoryMode | undefined;
  /** A `pmem` region needs one. */
  readonly uuid?: string | undefined;
}

const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** The lowest free range of a window. */
function allocateHostAddresses(window: RoutingDecoder, taken: readonly Span[], size: bigint): bigint {
  const inUse = taken.filter((span) => span.base < endOf(window)).sort((a, b) => (a.base < b.base ? -1 : 1));
  let [base, largest] = [window.base, 0n];
  for (const next of [...inUse, { base: endOf(window), size: 0n }]) {
    if (next.base - base >= size) return base;
    largest = larger(largest, next.base - base);
    base = larger(base, endOf(next));
  }
  const [found, needed] = [showSize(largest), `at least ${showSize(size)}`];
  return refuse(window, "window-full", { what: "the largest free extent", found, needed });
}

/** What every new decoder of a region shares, under the next number that its port has free. */
function nextDecoder(node: Port | Endpoint, region: Region): Omit<Decoder, "ways" | "granularity"> {
  const index = (node.decoders.findLast(({ committed }) => committed)?.index ?? -1) + 1;
  if (index >= (node.capability?.decoders ?? Infinity))
    refuse(node, "no-free-decoder", { what: "the number of free decoders", found: 0, needed: "at least 1" });
  const { base, size, name } = region;
  return { name: decoderName(node, index), index, base, size, committed: true, region: name };
}

function endpointDecoder(endpoint: Endpoint, region: Region): EndpointDecoder {
  const { ways, granularity, mode } = region;
  const partition = mode === "pmem" ? endpoint.memdev.ramSize : 0n;
  const base = endpoint.decoders.reduce((end, { dpa }) => larger(end, endOf(dpa)), partition);
  return {
    ...nextDecoder(endpoint, region),
    ways,
    granularity,
    mode,
    dpa: { base, size: region.size / BigInt(ways) },
  };
}

/** Cross-link first: each port interleaves on the address bits above those that its parent used. */
function switchDecoders(
  members: readonly Placed<Endpoint>[],
  region: Region,
  window: RoutingDecoder,
): Map<Port, RoutingDecoder> {
  const decoders = new Map<Port, RoutingDecoder>();
  for (const { path } of members) {
    let derived = region.granularity * binaryWays(window.ways);
    for (const port of path.slice(1).filter(({ passThrough }) => !passThrough)) {
      const below = members.filter((member) => member.path.includes(port));
      const targets = [...new Set(below.map((member) => dportTowards(member, port)))];

      decoders.set(port, {
        ...nextDecoder(port, region),
        ways: targets.length,
        granularity: derived,
        targets,
      });
      derived *= targets.length;
    }
  }
  return decoders;
}

function withDecoder<Kind extends Decoder>(
  decoders: readonly Kind[],
  added: Kind | undefined,
): readonly Kind[] {
  if (!added) return decoders;
  return [...decoders.filter(({ index }) => index !== added.index), added].sort((a, b) => a.index - b.index);
}

/** The topology with one more region, its last, and the decoders for it. Throws `CxlError` if Linux would refuse. */
export function addRegion(topology: CxlTopology, request: RegionRequest): CxlTopology {
  const window = rootDecoderOf(topology, request.rootDecoder);
  const members = request.memdevs.map((memdev) => endpointOf(topology, memdev));
  const existing = interleaveSetsOf(topology).map(({ region }) => region);
  const { size, granularity = window.granularity, mode = "ram", uuid } = request;
  const region: Region = {
    name: freeRegionName(new Set(existing.map(({ name }) => name))),
    rootDecoder: window.name,
    base: allocateHostAddresses(window, existing, size),
    size,
    ways: members.length,
    granularity,
    mode,
    uuid,
    committed: true,
    mappings: [],
  };
  refuseErrors(
    collect((report) => {
      checkRegionSettings(region, window, report);
      checkMode(region, window, report);
    }),
  );

  const translating = new Map(members.map(({ node }) => [node, endpointDecoder(node, region)]));
  const routing = switchDecoders(members, region, window);
  const mappings = members.map(({ node }, position) => ({
    position,
    memdev: node.memdev.name,
    decoder: translating.get(node)!.name,
  }));
  const result = mapNodes(
    { ...topology, regions: [...topology.regions, { ...region, mappings }] },
    {
      port: (port) => ({ decoders: withDecoder(port.decoders, routing.get(port)) }),
      endpoint: (endpoint) => ({ decoders: withDecoder(endpoint.decoders, translating.get(endpoint)) }),
    },
  );
  refuseErrors(errorsOf(interleaveSetsOf(result)[topology.regions.length]!, checkTopology(result)));
  return result;
}
