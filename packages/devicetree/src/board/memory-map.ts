import type { AddressRange, MemoryDescription, RecognisedSoc, RegionDescription } from "@cache-device/core";
import { intersect } from "@cache-device/core/model";
import { folded } from "./board-builder.js";
import type { MemoryNode } from "./memory-nodes.js";

type Area = MemoryDescription | RegionDescription;

const endOf = ({ base, size }: AddressRange): number => base + size;
const contains = (outer: AddressRange, inner: AddressRange): boolean =>
  intersect(outer, inner)?.size === inner.size;

/** The place, its own or an alias, at which a memory meets a range. */
function viewOf(
  { base, size, aliases = [] }: MemoryDescription,
  range: AddressRange,
): AddressRange | undefined {
  return [base, ...aliases].map((start) => ({ base: start, size })).find((view) => intersect(view, range));
}

/**
 * Lays a tree's memory nodes over its chip's memories. Trees overlap their nodes freely, and a byte can be in only
 * one memory, so a node inside a larger one becomes a region of it.
 */
export class MemoryMap {
  readonly memories: MemoryDescription[];
  readonly regions: RegionDescription[];
  /** The name under which each node's first entry can be found. */
  readonly names = new Map<MemoryNode["node"], string>();
  private readonly nodes: readonly MemoryNode[];
  /** The chip's memories that no node has sized yet. */
  private readonly unsized: Set<MemoryDescription>;

  constructor({ soc, sockets = [] }: Pick<RecognisedSoc, "soc" | "sockets">, nodes: readonly MemoryNode[]) {
    this.nodes = nodes.map((node) => ({ ...node, ...folded(soc, node) })).sort((a, b) => b.size - a.size);
    const fitted = sockets.flatMap((socket) => {
      const node = this.nodes.find(({ base }) => base === socket.base || socket.aliases?.includes(base));
      const isFree = soc.memories.every(
        (memory) => memory.name !== socket.name && !(node && viewOf(memory, node)),
      );
      return node && isFree ? [{ ...socket, size: node.size }] : [];
    });
    // A label of the tree means the tree's node, whatever the chip calls by it.
    const taken = new Set(nodes.flatMap(({ node }) => node.labels));
    this.memories = [...soc.memories, ...fitted].map((memory) => ({
      ...memory,
      labels: memory.labels?.filter((label) => !taken.has(label)),
    }));
    this.regions = soc.regions?.filter(({ name }) => !taken.has(name)) ?? [];
    this.unsized = new Set(this.memories);
    for (const node of this.nodes) {
      const { name } = this.place(node);
      if (!this.names.has(node.node)) this.names.set(node.node, name);
    }
    for (const node of this.nodes) this.applyCaching(node);
    for (const area of [...this.memories, ...this.regions]) this.shareBanksOf(area);
  }

  private place(node: MemoryNode): Area {
    const [host, ...others] = this.memories.filter((memory) => viewOf(memory, node));
    if (!host) return this.add(this.memories, { ...this.areaOf(node), kind: node.kind });
    const view = viewOf(host, node)!;
    // The only node that describes one of the chip's memories says how large it is.
    const describesHost =
      others.length === 0 &&
      view.base === node.base &&
      this.unsized.delete(host) &&
      this.nodes.every((other) => !viewOf(host, other) || contains(node, other));
    if (describesHost) {
      const labels = [...new Set([...node.node.labels, ...(host.labels ?? [])])].filter(
        (label) => label !== host.name,
      );
      return this.replace(host, { ...host, size: node.size, labels });
    }
    if (others.length > 0 || !contains(view, node)) this.cover(node, [host, ...others]);
    // A region cannot take the name of the memory around it, which is near enough what the tree means.
    return node.names[0] === host.name ? host : this.add(this.regions, this.areaOf(node));
  }

  /** Makes memories of the parts of a node that lie beyond those that it overlaps. */
  private cover(node: MemoryNode, hosts: readonly MemoryDescription[]): void {
    const views = hosts.map((host) => viewOf(host, node)!).sort((a, b) => a.base - b.base);
    let base = node.base;
    for (const view of [...views, { base: endOf(node), size: 0 }]) {
      const name = `${node.names[0]!}@${base.toString(16)}`;
      if (view.base > base) this.memories.push({ name, kind: node.kind, base, size: view.base - base });
      base = endOf(view);
    }
  }

  /** Start-up code caches RAM write-back and flash write-through, so only what differs from that needs saying. */
  private applyCaching(node: MemoryNode): void {
    const { caching, base, size } = node;
    const around = this.regions.findLast((region) => region.caching && contains(region, node))?.caching;
    const kind = this.memories.find((memory) => viewOf(memory, node))?.kind;
    if (!caching || caching === (around ?? (kind === "ram" ? "write-back" : "write-through"))) return;
    const own = this.regions.findIndex(({ name }) => name === this.names.get(node.node));
    const [region] = this.regions[own]?.base === base ? this.regions.splice(own, 1) : [];
    // Later regions win, and nodes come largest first.
    this.regions.push({ ...(region ?? { name: this.freeName(node), base, size }), caching });
  }

  /** Regions that take up most of an area are its banks. Setting them aside would leave it no room. */
  private shareBanksOf(area: Area): void {
    const views = "kind" in area ? [area.base, ...(area.aliases ?? [])] : [area.base];
    const banks = this.regions.filter(
      (region) =>
        !region.caching &&
        region.size < area.size &&
        views.some((base) => intersect(region, { base, size: area.size })),
    );
    if (banks.reduce((sum, { size }) => sum + size, 0) <= area.size / 2) return;
    for (const bank of banks) this.regions[this.regions.indexOf(bank)] = { ...bank, shared: true };
  }

  private areaOf(node: MemoryNode): RegionDescription {
    const name = this.freeName(node);
    const labels = node.names.slice(0, node.node.labels.length).filter((label) => label !== name);
    return { name, ...(labels.length > 0 && { labels }), base: node.base, size: node.size };
  }

  private freeName({ names }: MemoryNode): string {
    const areas = [...this.memories, ...this.regions];
    const isFree = (name: string): boolean =>
      !areas.some((area) => area.name === name || area.labels?.includes(name));
    return names.find(isFree) ?? names.at(-1)!;
  }

  private add<Kind extends Area>(areas: Kind[], area: Kind): Kind {
    areas.push(area);
    return area;
  }

  private replace(old: MemoryDescription, memory: MemoryDescription): MemoryDescription {
    this.memories[this.memories.indexOf(old)] = memory;
    return memory;
  }
}
