import { addRegion } from "./add-region.js";
import { checkEncoding } from "./check/decoders.js";
import { regionWaysBelow } from "./check/region.js";
import { collect, oneOf, refuse, refuseErrors } from "./finding.js";
import {
  binaryWays,
  COARSEST_GRANULARITY,
  FINEST_GRANULARITY,
  MAX_PORT_WAYS,
  selectorBits,
} from "./interleave.js";
import type { Dport, Endpoint, Port, RoutingDecoder, CxlTopology } from "./topology.js";

/** A machine with one region over all its devices. */
export interface PlanOptions {
  /** How many host bridges the root interleaves. */
  readonly bridges: number;
  /** How many memory devices there are in all. */
  readonly devices: number;
  /** Of the region, in bytes. */
  readonly granularity: number;
  /** Of the window and the region. 0x300000000 by default. */
  readonly base?: bigint | undefined;
  /** In bytes. 16 GiB by default. */
  readonly deviceSize?: bigint | undefined;
  /** How many switches are below each host bridge. None by default. */
  readonly switches?: number | undefined;
  /** Gives the root XOR arithmetic. It uses as many of them as its width needs. */
  readonly xorMaps?: readonly bigint[] | undefined;
}

/** A multiple of 256 MiB × ways at every width, so that position 0 holds the first byte. */
const DEFAULT_BASE = 0x3_0000_0000n;
const DEFAULT_DEVICE_SIZE = 16n << 30n;

const count = (length: number): number[] => Array.from({ length }, (_, index) => index);
const twoDigits = (value: number): string => value.toString(16).padStart(2, "0");

function planWindow(options: PlanOptions, size: bigint): RoutingDecoder {
  const { bridges, devices, granularity, base = DEFAULT_BASE, xorMaps } = options;
  const window = { name: "decoder0.0", index: 0, base, size, ways: bridges, granularity, committed: true };
  refuseErrors(collect((report) => checkEncoding(window, report)));
  const widths = regionWaysBelow(window);
  if (!widths.includes(devices)) {
    const why = `the ways of ${window.name} (${bridges}) times a power of two`;
    refuse({ name: "region0" }, "ways", {
      what: "the number of devices",
      found: devices,
      needed: oneOf(widths),
      why,
    });
  }
  const maps = selectorBits(bridges);
  if (xorMaps && xorMaps.length < maps)
    refuse(window, "xor-map-count", {
      what: "the number of XOR maps",
      found: xorMaps.length,
      needed: `at least ${maps}`,
    });
  return {
    ...window,
    granularity: bridges > 1 ? granularity : FINEST_GRANULARITY,
    targets: count(bridges),
    xorMaps: xorMaps?.slice(0, maps),
    modes: ["ram"],
  };
}

/** How many children the ports have at each depth, from the root down. */
function planFanOut({ bridges, devices, switches = 0 }: PlanOptions): number[] {
  const share = devices / bridges;
  const choices = [0, 1, 2, 4, 8].filter((each) => each <= share && share / (each || 1) <= MAX_PORT_WAYS);
  if (choices.includes(switches)) return switches ? [bridges, switches, share / switches] : [bridges, share];
  return refuse({ name: "decoder1.0" }, "target-count", {
    what: "the number of switches below each host bridge",
    found: switches,
    needed: oneOf(choices),
    why: `they share ${share} devices, and a port has at most ${MAX_PORT_WAYS} ways`,
  });
}

/** Ports and devices with no decoders. `memN` is the device for position N. */
function planTree(fanOut: readonly number[], ramSize: bigint): Pick<Port, "dports" | "children"> {
  const widthAt = (depth: number): number => fanOut.slice(0, depth).reduce((width, ways) => width * ways, 1);
  const firstNumberAt = (depth: number): number =>
    count(depth).reduce((sum, above) => sum + widthAt(above), 0);

  const nodeAt = (depth: number, position: number, parentDport: number): Port | Endpoint => {
    const number = firstNumberAt(depth) + position;
    const bus = `0000:${twoDigits(number)}`;
    if (depth === fanOut.length) {
      const memdev = {
        name: `mem${position}`,
        ramSize,
        pmemSize: 0n,
        serial: BigInt(position),
        host: `${bus}:00.0`,
      };
      return { kind: "endpoint", name: `endpoint${number}`, parentDport, memdev, decoders: [] };
    }
    const dports = count(fanOut[depth]!).map((id) => ({ id, name: `${bus}:${twoDigits(id + 1)}.0` }));
    const [kind, host] =
      depth === 1 ? (["host-bridge", `pci${bus}`] as const) : (["switch", `${bus}:00.0`] as const);
    const children = dports.map(({ id }) => nodeAt(depth + 1, position + id * widthAt(depth), id));
    return { kind, name: `port${number}`, host, parentDport, dports, children, decoders: [] };
  };

  const dports = count(fanOut[0]!).map((id): Dport => ({
    id,
    name: `pci0000:${twoDigits(id + 1)}`,
    alias: `ACPI0016:${twoDigits(id)}`,
  }));
  return { dports, children: dports.map(({ id }) => nodeAt(1, id, id)) };
}

/** The machine of `planRegion` with its window but no region, for regions to be made at run time. */
export function planTopology(options: PlanOptions): CxlTopology {
  const { devices, deviceSize = DEFAULT_DEVICE_SIZE } = options;
  const window = planWindow(options, Number.isInteger(devices) ? deviceSize * BigInt(devices) : 0n);
  const tree = planTree(planFanOut(options), deviceSize);
  const root: Port = {
    kind: "root",
    name: "root0",
    host: "ACPI.CXL",
    parentDport: 0,
    decoders: [window],
    ...tree,
  };
  return { roots: [root], regions: [] };
}

/** Said once and in the plan's terms, since every port at that depth would report a value that nobody typed. */
function expectDerivable({ bridges, granularity, switches = 0 }: PlanOptions): void {
  const factor = binaryWays(bridges) * (switches || 1);
  if (granularity * factor <= COARSEST_GRANULARITY) return;
  refuse({ name: "decoder0.0" }, "granularity", {
    what: "interleave_granularity",
    found: granularity,
    needed: `at most ${COARSEST_GRANULARITY / factor}`,
    why: `the ports below need ${factor} times that, and no decoder goes above ${COARSEST_GRANULARITY}`,
  });
}

/** A cross-link-first region, `region0`, with `memN` at position N. Throws `CxlError` if Linux would refuse it. */
export function planRegion(options: PlanOptions): CxlTopology {
  const topology = planTopology(options);
  expectDerivable(options);
  const window = topology.roots[0]!.decoders[0]!;
  const memdevs = count(options.devices).map((position) => `mem${position}`);
  return addRegion(topology, {
    rootDecoder: window.name,
    memdevs,
    size: window.size,
    granularity: options.granularity,
  });
}
