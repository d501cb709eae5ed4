import type { Devicetree, DevicetreeNode } from "@cache-device/core";
import { intersect } from "@cache-device/core/model";
import { CACHE_DEVICE } from "../bindings/standard.js";
import { LIMITS, pastLimit } from "../limits.js";
import { bindingOf, chipCacheOf, describeCache, GENERIC_COMPATIBLES } from "./cache-node.js";
import type { BoardBuilder } from "./board-builder.js";
import { noteStrayCoherence } from "./notices.js";

const NEXT = "next-level-cache";
const TELLTALES = ["cache-type", "cache-level", "cache-windows"];

/** The caches that follow a node, nearest first. */
function chainAfter(start: DevicetreeNode): DevicetreeNode[] {
  const chain = new Set([start]);
  for (const node of chain) {
    const next = node.reference(NEXT);
    if (!next) break;
    if (chain.has(next))
      throw node.error(`makes a cycle: ${[...chain, next].map(({ path }) => path).join(" -> ")}`, NEXT);
    if (chain.add(next).size > LIMITS.nesting)
      throw start.error(`starts a chain ${pastLimit("nesting")}`, NEXT);
  }
  return [...chain].slice(1);
}

function findCacheNodes(board: BoardBuilder, { nodes, cpus }: Devicetree): DevicetreeNode[] {
  const cpuNodes = new Set(cpus);
  const caches = nodes.filter(
    (node) =>
      !cpuNodes.has(node) &&
      (bindingOf(board, node) !== undefined ||
        GENERIC_COMPATIBLES.some((name) => node.compatible.includes(name)) ||
        TELLTALES.some((property) => node.has(property))),
  );
  if (caches.length > LIMITS.part) throw caches.at(-1)!.error(`the caches are ${pastLimit("part")}`);
  for (const node of [...cpus, ...caches]) {
    const next = node.reference(NEXT);
    if (next && !caches.includes(next)) throw node.error(`refers to ${next.path}, which is no cache`, NEXT);
  }
  return caches;
}

/** Many trees use the specification's `cache` only to say which CPUs share a level. */
function isShapeless(board: BoardBuilder, node: DevicetreeNode): boolean {
  const isPlain =
    node.compatible.includes("cache") && !node.compatible.includes(CACHE_DEVICE) && !bindingOf(board, node);
  return isPlain && !node.has("cache-size") && !node.has("cache-line-size");
}

/** DMA that enters a cache also meets the levels beneath it, where that cache's misses and write-backs go. */
function routeDmaThrough(board: BoardBuilder, cache: string): void {
  const everywhere = [{ base: 0, size: Infinity }];
  const windowsOf = (name: string): typeof everywhere => [
    ...(board.devices.get(name)?.windows ?? everywhere),
  ];
  const path = board.mastersOfKind("cpu").find((cpu) => cpu.path.includes(cache))?.path ?? [];
  const beneath = path.filter(
    (name) =>
      board.levelOf(name) > board.levelOf(cache) &&
      windowsOf(name).some((lower) => windowsOf(cache).some((upper) => intersect(lower, upper))),
  );
  for (const dma of board.mastersOfKind("dma"))
    for (const name of [cache, ...beneath]) board.route(dma.name, name);
}

/** Adds, changes or removes a cache for each cache node, and puts it on the paths that lead through it. */
export function applyCacheNodes(
  board: BoardBuilder,
  tree: Devicetree,
  cpus: ReadonlyMap<DevicetreeNode, string>,
): void {
  const nodes = findCacheNodes(board, tree);
  noteStrayCoherence(board, tree, nodes);
  const chains = new Map([...tree.cpus, ...nodes].map((node) => [node, chainAfter(node)]));
  const innermost = Math.max(0, ...[...board.devices.keys()].map((name) => board.levelOf(name)));
  const names = new Map<DevicetreeNode, string>();
  const added: DevicetreeNode[] = [];
  for (const node of nodes) {
    const known = chipCacheOf(board, node);
    if (!node.enabled) {
      if (!known) continue;
      board.remove(known.name);
      board.notices.push(`${node.path} is disabled, so the board has no ${known.name}.`);
      continue;
    }
    if (!known && isShapeless(board, node)) {
      board.notices.push(`${node.path} is left out, as it has no "cache-size" and no "cache-line-size".`);
      continue;
    }
    const depth = Math.max(0, ...[...chains.values()].map((chain) => chain.indexOf(node)));
    const followsCpu = tree.cpus.some((cpu) => chains.get(cpu)!.includes(node));
    const device = describeCache(board, node, (followsCpu ? 1 : innermost) + depth + 1);
    board.devices.set(device.name, device);
    names.set(node, device.name);
    if (!known) added.push(node);
  }

  const namesAfter = (node: DevicetreeNode): string[] =>
    chains.get(node)!.flatMap((next) => names.get(next) ?? []);
  for (const node of [...cpus.keys(), ...names.keys()]) {
    const [next] = namesAfter(node);
    const level = cpus.has(node) ? 0 : board.levelOf(names.get(node)!);
    if (next !== undefined && board.levelOf(next) <= level)
      throw node.error(
        `leads from level ${level} to "${next}", whose "cache-level" is ${board.levelOf(next)}`,
        NEXT,
      );
  }
  for (const [node, cpu] of cpus) for (const name of namesAfter(node)) board.route(cpu, name);
  // The cache_device model links no levels: a cache that nothing refers to sits in front of memory for every CPU.
  const linked = new Set(
    [...chains].flatMap(([node, chain]) => (node.enabled || tree.cpus.includes(node) ? chain : [])),
  );
  for (const node of added.filter((each) => !linked.has(each))) {
    for (const cpu of board.mastersOfKind("cpu"))
      for (const name of [names.get(node)!, ...namesAfter(node)]) board.route(cpu.name, name);
  }
  for (const [node, name] of names) {
    if (!board.mastersOfKind("cpu").some(({ path }) => path.includes(name)) && added.includes(node))
      board.remove(name);
    else if (node.has("dma-coherent") || bindingOf(board, node)?.defaults?.dmaCoherent)
      routeDmaThrough(board, name);
  }
}
