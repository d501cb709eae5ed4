import type {
  AddressRange,
  CacheBinding,
  CacheType,
  DeviceDescription,
  DevicetreeNode,
} from "@cache-device/core";
import { formatRange, suggest } from "@cache-device/core/model";
import { CACHE_DEVICE, CACHE_DEVICE_PROPERTIES, CACHEINFO } from "../bindings/standard.js";
import { refuseMisspellings, validateProperties } from "../bindings/validate.js";
import { exactRange, regCellsOf, rowsOf } from "../tree/addresses.js";
import { attributesOf, defaultAttributes } from "./cpu-caches.js";
import { folded, type BoardBuilder } from "./board-builder.js";
import { geometryOf } from "./geometry.js";
import { noteFixedPolicy, noteUnknownProperties } from "./notices.js";

/** `cache` is the Devicetree Specification's. */
export const GENERIC_COMPATIBLES = [CACHE_DEVICE, "cache"];

export function bindingOf(board: BoardBuilder, node: DevicetreeNode): CacheBinding | undefined {
  return node.compatible.map((name) => board.bindings.get(name)).find(Boolean);
}

function baseOf(board: BoardBuilder, node: DevicetreeNode): number | undefined {
  const [registers] = node.reg();
  if (!registers || registers.size === 0) return undefined;
  if (registers.base % 4 !== 0) throw node.error("must start at a multiple of 4", "reg");
  return folded(board.soc, registers).base;
}

/** The chip's own cache that a node speaks of: by its label, its address, or a `compatible` that only it can have. */
export function chipCacheOf(board: BoardBuilder, node: DevicetreeNode): DeviceDescription | undefined {
  const caches = board.soc.devices.filter(({ cache }) => cache);
  const base = baseOf(board, node);
  const atBase = caches.filter((device) => base !== undefined && device.base === base);
  const namesakes = caches.filter(({ compatible }) => node.compatible.includes(compatible));
  const known =
    caches.find(({ name }) => node.labels.includes(name)) ??
    atBase.find(({ compatible }) => node.compatible.includes(compatible)) ??
    (namesakes.length === 1 && !bindingOf(board, node)?.defaults ? namesakes[0] : undefined) ??
    // A chip's cache may be no more than a few bits of a larger block, at whose address another cache is described.
    atBase.find(({ cache }) => (node.number("cache-level") ?? cache?.level) === cache?.level);
  return known && board.devices.get(known.name);
}

function windowsOf(board: BoardBuilder, node: DevicetreeNode, lineSize: number): AddressRange[] | undefined {
  const property = "cache-windows";
  if (!node.has(property)) return undefined;
  const widths = regCellsOf(node).map((cells) => Math.max(cells, 1));
  const windows = rowsOf(node, property, widths).map(([base, size]) =>
    exactRange(node, property, base!, size!),
  );
  if (windows.length === 0 || windows.some(({ size }) => size === 0))
    throw node.error("needs an address and a size above 0 for each window", property);
  const ragged = windows.find(({ base, size }) => base % lineSize !== 0 || size % lineSize !== 0);
  if (ragged)
    throw node.error(
      `has ${formatRange(ragged)}, which is not made of whole ${lineSize}-byte lines`,
      property,
    );
  // Software may name either alias, and the cache sees the folded one.
  const aliases = windows.map((window) => folded(board.soc, window));
  return [...windows, ...aliases.filter((alias) => !windows.some(({ base }) => base === alias.base))];
}

/** Tightly coupled memory lies inside the CPU, where no cache of the tree's can come between them. */
function allButTcm({ soc, tcm }: BoardBuilder): AddressRange[] | undefined {
  if (tcm.length === 0) return undefined;
  const windows: AddressRange[] = [];
  const end = { base: 2 ** (soc.addressBits ?? 32), size: 0 };
  let base = 0;
  for (const gap of [...tcm.toSorted((a, b) => a.base - b.base), end]) {
    if (gap.base > base) windows.push({ base, size: gap.base - base });
    base = Math.max(base, gap.base + gap.size);
  }
  return windows;
}

function typeOf(node: DevicetreeNode): CacheType | undefined {
  const type = node.string("cache-type") as CacheType | undefined;
  if (!node.has("cache-unified")) return type;
  if (type !== undefined && type !== "unified")
    throw node.error(`is "${type}", but "cache-unified" is set`, "cache-type");
  return "unified";
}

function nameOf(board: BoardBuilder, node: DevicetreeNode, level: number): string {
  const [label] = node.labels;
  if (label !== undefined && board.devices.has(label))
    throw node.error(`the board already has a device named "${label}"`);
  return label ?? [`l${level}`, node.name].find((name) => !board.devices.has(name)) ?? node.path;
}

/** The vendor's model if the node asks for one, the generic model if it asks for that, or else the chip's. */
function compatibleOf(
  board: BoardBuilder,
  node: DevicetreeNode,
  known: DeviceDescription | undefined,
): string {
  const binding = bindingOf(board, node);
  if (binding && !binding.defaults && known?.compatible !== binding.compatible) {
    throw node.error(
      `is "${binding.compatible}", which can only adjust a cache of a recognised chip. Give the node that ` +
        `cache's name as its label, or describe a cache of your own as "${CACHE_DEVICE}".`,
      "compatible",
    );
  }
  if (binding) return binding.compatible;
  if (node.compatible.includes(CACHE_DEVICE)) return CACHE_DEVICE;
  if (known) return known.compatible;
  const [first] = node.compatible;
  if (first === undefined || node.compatible.includes("cache")) return CACHE_DEVICE;
  throw node.error(
    `is "${first}", which no plugin provides. Install its vendor's package, or add "${CACHE_DEVICE}" to the ` +
      `list for a generic model. ${suggest(first, [CACHE_DEVICE, ...board.bindings.keys()])}`,
    "compatible",
  );
}

/** The device that a cache node describes. What the node leaves out comes from the chip, then from the binding. */
export function describeCache(
  board: BoardBuilder,
  node: DevicetreeNode,
  defaultLevel: number,
): DeviceDescription {
  const known = chipCacheOf(board, node);
  const compatible = compatibleOf(board, node, known);
  const binding = board.bindings.get(compatible);
  const properties = { ...CACHEINFO, ...CACHE_DEVICE_PROPERTIES, ...binding?.properties };
  if (node.compatible[0] === CACHE_DEVICE) refuseMisspellings(node, properties);
  else if (binding) noteUnknownProperties(board, node, properties);
  validateProperties(node, properties);

  const inherited = known?.cache ?? binding?.defaults ?? {};
  const type = typeOf(node) ?? inherited.type ?? "unified";
  const level = node.number("cache-level") ?? inherited.level ?? defaultLevel;
  if (level === 0) throw node.error("must be 1 or more", "cache-level");
  const geometry = geometryOf({ node, prefix: "", known: inherited, binding }, board.notices);
  const attributes = attributesOf(node) ?? inherited.attributes ?? defaultAttributes(type);
  noteFixedPolicy(board, node, compatible, inherited.attributes ?? attributes);

  const sameModel = known?.compatible === compatible ? known : undefined;
  const device: DeviceDescription = {
    ...sameModel,
    name: known?.name ?? nameOf(board, node, level),
    compatible,
    base: sameModel?.base ?? baseOf(board, node),
    cache: { type, level, ...geometry, attributes },
    windows:
      windowsOf(board, node, geometry.lineSize) ??
      known?.windows ??
      (sameModel ? undefined : allButTcm(board)),
  };
  if (binding && !sameModel && device.base === undefined) throw node.error("is required", "reg");
  return { ...device, config: binding?.configure?.(device, node) ?? device.config };
}
