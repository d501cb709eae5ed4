import { ConfigurationError, type SourceLocation } from "@cache-device/core";
import { suggest } from "@cache-device/core/model";
import type { Interleave } from "./interleave.js";

/** `size` bytes from `base`, in 64 bits. */
export interface Span {
  /** The first address. */
  readonly base: bigint;
  /** In bytes. */
  readonly size: bigint;
}

/** Volatile or persistent memory. */
export type MemoryMode = "ram" | "pmem";

/** An object under the name that Linux gives it. */
export interface Named {
  /** Such as `port1`, `decoder3.0` or `region0`. */
  readonly name: string;
  /** Where a listing has it. */
  readonly place?: SourceLocation | undefined;
}

/** What all decoders have. The span is in host addresses. */
export interface Decoder extends Named, Span, Interleave {
  /** Its number within its port. */
  readonly index: number;
  /** It decodes. An idle decoder holds no addresses, whatever its span. */
  readonly committed: boolean;
  /** Software cannot change it until the next reset. */
  readonly locked?: boolean | undefined;
  /** The region that it serves, where that is known. */
  readonly region?: string | undefined;
}

/** A root decoder (a window of the platform) or a switch decoder. It passes addresses on unchanged. */
export interface RoutingDecoder extends Decoder {
  /** The IDs of downstream ports, in interleave order. */
  readonly targets: readonly number[];
  /** The memory that a root decoder admits. Any by default. */
  readonly modes?: readonly MemoryMode[] | undefined;
}

/** The one kind of decoder that translates. Its span and ways are those of the whole interleave set. */
export interface EndpointDecoder extends Decoder {
  /** Its share, in device addresses. */
  readonly dpa: Span;
  /** The partition that its share lies in. */
  readonly mode?: MemoryMode | "mixed" | undefined;
  /** Its target type is device coherent (type 2), not host-only (type 3). */
  readonly deviceCoherent?: boolean | undefined;
}

/** What a port's HDM capability register says. A listing does not show it. */
export interface HdmCapability {
  /** How many decoders the port has. */
  readonly decoders: number;
  /** The length of each decoder's target list. */
  readonly targets: number;
  /** It can interleave on address bits 11:8. */
  readonly addressBits11To8: boolean;
  /** It can interleave on address bits 14:12. */
  readonly addressBits14To12: boolean;
  /** It can do 3, 6 and 12 ways. */
  readonly threeWays: boolean;
  /** It can do 16 ways. */
  readonly sixteenWays: boolean;
}

/** A downstream port. Below the root, its ID is a host bridge's UID. */
export interface Dport {
  /** The device behind it, such as `0000:0c:00.0`. */
  readonly name: string;
  /** What target lists call it. */
  readonly id: number;
  /** The firmware's name for that device, such as `ACPI0016:00`. */
  readonly alias?: string | undefined;
}

/** A memory device. Its persistent capacity follows its volatile capacity. */
export interface Memdev {
  /** Such as `mem0`. */
  readonly name: string;
  /** The volatile capacity, in bytes. */
  readonly ramSize: bigint;
  /** The persistent capacity, in bytes. */
  readonly pmemSize: bigint;
  /** The 64-bit serial number. */
  readonly serial?: bigint | undefined;
  /** The PCI function, such as `0000:0d:00.0`. */
  readonly host?: string | undefined;
  /** What identify answers with. */
  readonly firmwareVersion?: string | undefined;
}

/** The port of a memory device. */
export interface Endpoint extends Named {
  /** Tells it from a `Port`. */
  readonly kind: "endpoint";
  /** The ID of the downstream port that leads here. */
  readonly parentDport: number;
  /** The device that it leads to. */
  readonly memdev: Memdev;
  /** In the order of their numbers. */
  readonly decoders: readonly EndpointDecoder[];
  /** What its HDM registers can do, where that is known. */
  readonly capability?: HdmCapability | undefined;
}

/** A port that routes. */
export interface Port extends Named {
  /** A host bridge is right below the root, and a switch is deeper. */
  readonly kind: "root" | "host-bridge" | "switch";
  /** The ID of the downstream port that leads here; 0 for a root. */
  readonly parentDport: number;
  /** The device behind it, or a root's provider. */
  readonly host?: string | undefined;
  /** Its downstream ports, used or not. */
  readonly dports: readonly Dport[];
  /** What is behind the downstream ports. */
  readonly children: readonly (Port | Endpoint)[];
  /** In the order of their numbers. */
  readonly decoders: readonly RoutingDecoder[];
  /** What its HDM registers can do, where that is known. */
  readonly capability?: HdmCapability | undefined;
  /** It has one downstream port and no HDM registers, and so passes every address on. */
  readonly passThrough?: boolean | undefined;
}

/** One endpoint decoder's place in a region. */
export interface Mapping {
  /** From 0 to the region's ways less one. */
  readonly position: number;
  /** The device's name. */
  readonly memdev: string;
  /** The endpoint decoder's name. */
  readonly decoder: string;
}

/** An interleave set within one root decoder's window. */
export interface Region extends Named, Span, Interleave {
  /** The name of its root decoder. By default, the one whose window holds it. */
  readonly rootDecoder?: string | undefined;
  /** Its `type` in a listing. */
  readonly mode?: MemoryMode | undefined;
  /** A `pmem` region has one. */
  readonly uuid?: string | undefined;
  /** Its decoders have been programmed. */
  readonly committed: boolean;
  /** Its endpoint decoders. Without them, it has those that hold its addresses. */
  readonly mappings: readonly Mapping[];
}

/** A machine's CXL objects, as plain data. It may break any rule: `checkTopology` says which. */
export interface CxlTopology {
  /** One for each bus. A machine usually has one. */
  readonly roots: readonly Port[];
  /** The listed regions. Linux assembles others from committed decoders that belong to none. */
  readonly regions: readonly Region[];
  /** Of a partial listing, one thing that it leaves out. No rule is then held to be broken by what is absent. */
  readonly omission?: string | undefined;
}

/** A port or an endpoint, with the ports above it, root first. */
export interface Placed<Node = Port | Endpoint> {
  readonly node: Node;
  readonly path: readonly Port[];
}

export const endOf = ({ base, size }: Span): bigint => base + size;
export const holds = (span: Span, address: bigint): boolean => address >= span.base && address < endOf(span);
export const contains = (outer: Span, inner: Span): boolean =>
  inner.base >= outer.base && endOf(inner) <= endOf(outer);
export const overlaps = (a: Span, b: Span): boolean => a.base < endOf(b) && b.base < endOf(a);
export const sameSpan = (a: Span, b: Span): boolean => a.base === b.base && a.size === b.size;

/** Every port and endpoint, each before its children. */
export function nodesOf({ roots }: CxlTopology): Placed[] {
  const below = (node: Port | Endpoint, path: readonly Port[]): Placed[] => [
    { node, path },
    ...(node.kind === "endpoint" ? [] : node.children.flatMap((child) => below(child, [...path, node]))),
  ];
  return roots.flatMap((root) => below(root, []));
}

export function endpointsOf(topology: CxlTopology): Placed<Endpoint>[] {
  return nodesOf(topology).filter((placed): placed is Placed<Endpoint> => placed.node.kind === "endpoint");
}

/** The ID of the downstream port by which `port` reaches an endpoint below it. */
export function dportTowards({ node, path }: Placed<Endpoint>, port: Port): number {
  return (path[path.indexOf(port) + 1] ?? node).parentDport;
}

/** A copy in which every port and endpoint has passed through the matching function. */
export function mapNodes(
  topology: CxlTopology,
  change: { port(port: Port): Partial<Port>; endpoint?(endpoint: Endpoint): Partial<Endpoint> },
): CxlTopology {
  const copy = (port: Port): Port => ({
    ...port,
    ...change.port(port),
    children: port.children.map((child) =>
      child.kind === "endpoint" ? { ...child, ...change.endpoint?.(child) } : copy(child),
    ),
  });
  return { ...topology, roots: topology.roots.map(copy) };
}

/** The number that ends a name: 5 for `endpoint5`, 1 for `decoder5.1`. */
export const numberOf = (name: string): number => Number(/(?<!\d)\d{1,9}$/.exec(name)?.[0] ?? 0);

export const decoderName = (port: Named, index: number): string => `decoder${numberOf(port.name)}.${index}`;

/** The lowest `regionN` that is free. */
export function freeRegionName(taken: ReadonlySet<string>): string {
  let number = 0;
  while (taken.has(`region${number}`)) number++;
  return `region${number}`;
}

/** The item with a name, or an error that suggests one. */
export function named<Item>(what: string, name: string, items: Iterable<readonly [string, Item]>): Item {
  const byName = new Map(items);
  const item = byName.get(name);
  if (item !== undefined) return item;
  throw new ConfigurationError(`unknown ${what} "${name}". ${suggest(name, byName.keys())}`);
}

export function endpointOf(topology: CxlTopology, memdev: string): Placed<Endpoint> {
  const endpoints = endpointsOf(topology).map((placed) => [placed.node.memdev.name, placed] as const);
  return named("memdev", memdev, endpoints);
}

export function rootDecoderOf({ roots }: CxlTopology, name: string): RoutingDecoder {
  const windows = roots.flatMap(({ decoders }) =>
    decoders.map((decoder) => [decoder.name, decoder] as const),
  );
  return named("root decoder", name, windows);
}
