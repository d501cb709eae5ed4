// What a tree says and the board does not do. Passing over it in silence would change the answers unseen.
import type { CacheAttribute, Devicetree, DevicetreeNode } from "@cache-device/core";
import { policyOf } from "@cache-device/core/model";
import { CACHE_DEVICE, type Properties } from "../bindings/standard.js";
import type { BoardBuilder } from "./board-builder.js";

/** Any node may have these, and none bears on coherence. */
const COMMON = /^(?:compatible|status|label|name|(?:linux,)?phandle|reg(?:-names)?|(?:#|interrupt|clock).*)$/;

/** A vendor's model takes its policy from its registers, or has only one. `own` is what the silicon can do. */
export function noteFixedPolicy(
  board: BoardBuilder,
  node: DevicetreeNode,
  compatible: string,
  own: readonly CacheAttribute[],
): void {
  const stated = node.strings("cache-attributes") as CacheAttribute[] | undefined;
  if (!stated || compatible === CACHE_DEVICE || board.bindings.get(compatible)?.followsAttributes) return;
  if (JSON.stringify(policyOf(stated)) === JSON.stringify(policyOf(own))) return;
  board.notices.push(
    `"cache-attributes" of ${node.path} changes only the cache's info. The policy of ${compatible} is the chip's.`,
  );
}

export function noteUnknownProperties(board: BoardBuilder, node: DevicetreeNode, known: Properties): void {
  const unknown = node.propertyNames.filter((name) => !COMMON.test(name) && !Object.hasOwn(known, name));
  if (unknown.length > 0)
    board.notices.push(`These properties of ${node.path} have no effect: ${unknown.join(", ")}.`);
}

/** Linux puts `dma-coherent` on the master or its bus, which does not say which caches it goes through. */
export function noteStrayCoherence(
  board: BoardBuilder,
  tree: Devicetree,
  caches: readonly DevicetreeNode[],
): void {
  const strays = tree.nodes.filter(
    (node) => node.has("dma-coherent") && node.enabled && !caches.includes(node),
  );
  const [first] = strays;
  if (!first) return;
  const others = strays.length > 1 ? ` and ${strays.length - 1} more` : "";
  board.notices.push(
    `"dma-coherent" has no effect on ${first.path}${others}. Put it on each cache that DMA goes through.`,
  );
}

export function noteUncachedMainCpu(board: BoardBuilder): void {
  const cpus = board.mastersOfKind("cpu");
  const cached = cpus.find(({ path }) => path.some((name) => board.levelOf(name) > 0));
  if (cached && cached !== cpus[0])
    board.notices.push(`The master "cpu" is ${cpus[0]!.name}, which has no caches. ${cached.name} has some.`);
}
