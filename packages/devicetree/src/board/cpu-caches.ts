import type { CacheAttribute, CacheType, DeviceDescription, DevicetreeNode } from "@cache-device/core";
import { CACHE_DEVICE, CPU_PROPERTIES, GENERIC_CPU } from "../bindings/standard.js";
import { refuseMisspellings, validateProperties } from "../bindings/validate.js";
import type { BoardBuilder } from "./board-builder.js";
import { geometryOf } from "./geometry.js";
import { noteFixedPolicy } from "./notices.js";

const SIDES = [
  { prefix: "d-", type: "data", name: "dcache" },
  { prefix: "i-", type: "instruction", name: "icache" },
  { prefix: "", type: "unified", name: "l1" },
] as const;

/** The usual policy, and the one under which most can go wrong. */
export function defaultAttributes(type: CacheType): CacheAttribute[] {
  return type === "instruction" ? ["read-allocate"] : ["write-back", "read-allocate", "write-allocate"];
}

export function attributesOf(node: DevicetreeNode): CacheAttribute[] | undefined {
  return node.strings("cache-attributes") as CacheAttribute[] | undefined;
}

function applySide(
  board: BoardBuilder,
  node: DevicetreeNode,
  cpu: string,
  side: (typeof SIDES)[number],
): void {
  const { prefix, type } = side;
  const states = (...properties: string[]): boolean =>
    properties.some((name) => node.has(`${prefix}cache-${name}`));
  const known = board.masters
    .get(cpu)!
    .path.map((name) => board.devices.get(name))
    .find((device) => device?.cache?.level === 1 && device.cache.type === type);
  if (known?.cache) {
    const attributes = type === "instruction" ? undefined : attributesOf(node);
    if (!attributes && !states("size", "sets", "line-size", "block-size")) return;
    const binding = board.bindings.get(known.compatible);
    const geometry = geometryOf({ node, prefix, known: known.cache, binding }, board.notices);
    const device: DeviceDescription = {
      ...known,
      cache: { ...known.cache, ...geometry, ...(attributes && { attributes }) },
    };
    if (attributes) noteFixedPolicy(board, node, known.compatible, known.cache.attributes);
    board.devices.set(known.name, { ...device, config: binding?.configure?.(device, node) ?? known.config });
    return;
  }

  // Real trees give a line size alone, for alignment. That describes no cache.
  const generic = node.compatible.includes(GENERIC_CPU);
  if (!states("size", "sets") && !(generic && states("line-size", "block-size"))) return;
  const name = board.mastersOfKind("cpu").length > 1 ? `${cpu}.${side.name}` : side.name;
  const attributes = (type === "instruction" ? undefined : attributesOf(node)) ?? defaultAttributes(type);
  const cache = { type, level: 1, ...geometryOf({ node, prefix }, board.notices), attributes };
  board.devices.set(name, { name, compatible: CACHE_DEVICE, cache });
  board.route(cpu, name);
  const master = board.masters.get(cpu)!;
  const own = {
    ...(type !== "instruction" && { data: [name] }),
    ...(type !== "data" && { instruction: [name] }),
  };
  board.masters.set(cpu, { ...master, sysCaches: { ...master.sysCaches, ...own } });
}

/** Gives a CPU the caches that its node describes, or reshapes those that its chip has. */
export function applyCpuNode(board: BoardBuilder, node: DevicetreeNode, cpu: string): void {
  if (node.compatible.includes(GENERIC_CPU)) refuseMisspellings(node, CPU_PROPERTIES);
  validateProperties(node, CPU_PROPERTIES);
  for (const side of SIDES) applySide(board, node, cpu, side);
  if (node.has("cachedev,speculative"))
    board.masters.set(cpu, { ...board.masters.get(cpu)!, speculates: true });
}
