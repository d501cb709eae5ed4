// What to tell the user about a chip that no plugin recognises.
import { InputError, type AddressRange, type Devicetree, type DevicetreeNode } from "@cache-device/core";
import { alignDown, hex } from "@cache-device/core/model";
import { CACHE_DEVICE, GENERIC_CPU } from "../bindings/standard.js";
import type { MemoryNode } from "./memory-nodes.js";

/** Cores with no cache of their own. A chip's maker may add one, which usually leaves internal RAM out. */
const CORE_WITHOUT_CACHE = /^arm,cortex-m(?:0|1|3|4|23|33|35p)(?!\d)|^espressif,|xtensa-lx[67]$/;
/** Where Arm's M profile puts external RAM. It serves as the example when a tree has no flash. */
const EXTERNAL_RAM: AddressRange = { base: 0x6000_0000, size: 0x4000_0000 };
const LINE_SIZE = 32;
const MAX_LISTED = 8;
const POLICY = 'cache-attributes = "write-back", "read-allocate", "write-allocate";';

function listOf(memories: readonly MemoryNode[]): string {
  const names = memories.map(({ names: [name] }) => name!);
  return names.slice(0, MAX_LISTED).join(", ") + (names.length > MAX_LISTED ? ", ..." : "");
}

/** A range widened to whole lines, in the cells that a child of the root uses. */
function cellsOf({ base, size }: AddressRange, root: DevicetreeNode): string {
  const start = alignDown(base, LINE_SIZE);
  const spell = (value: number, property: string): string =>
    (root.number(property) ?? 1) < 2
      ? hex(value)
      : `${hex(Math.floor(value / 2 ** 32))} ${hex(value % 2 ** 32)}`;
  const length = alignDown(base + size + LINE_SIZE - 1, LINE_SIZE) - start;
  return `<${spell(start, "#address-cells")} ${spell(length, "#size-cells")}>`;
}

function adviseCacheNode({ root }: Devicetree, memories: readonly MemoryNode[]): string {
  const flash = memories.find(({ kind }) => kind === "flash");
  return `  &{/} {
    dcache: cache {
      compatible = "${CACHE_DEVICE}";
      cache-size = <16384>;
      cache-line-size = <${LINE_SIZE}>;
      cache-ways = <4>;
      ${POLICY}
      cache-windows = ${cellsOf(flash ?? EXTERNAL_RAM, root)};
    };
  };

Which addresses does the cache cover? List each in cache-windows, which here has only ${flash?.names[0] ?? "external RAM"}.
This CPU has no cache of its own, and one that a chip adds seldom covers internal RAM.`;
}

function adviseCpuCache(cpu: DevicetreeNode | undefined, memories: readonly MemoryNode[]): string {
  return `  &{${cpu?.path ?? "/cpus/cpu@0"}} {
    d-cache-size = <16384>;
    d-cache-line-size = <${LINE_SIZE}>;
    d-cache-sets = <128>;
    ${POLICY}
  };

Does the cache cover every memory${memories.length > 0 ? ` (${listOf(memories)})` : ""}? With this overlay it does, internal RAM too.
If not, describe it instead as a node with compatible = "${CACHE_DEVICE}", and list what it covers in cache-windows.`;
}

/** The refusal of a tree that describes no caches, with an overlay to start from. */
export function unknownChipError(
  tree: Devicetree,
  file: string,
  memories: readonly MemoryNode[],
): InputError {
  const cpu = tree.cpus.find(({ enabled }) => enabled) ?? tree.cpus[0];
  const names = [...new Set([...tree.identity, ...(cpu?.compatible.slice(0, 1) ?? [])])].map((name) =>
    JSON.stringify(name),
  );
  const isOutsideCore = cpu?.compatible.some((name) => CORE_WITHOUT_CACHE.test(name));
  const advice = `no plugin knows this chip${names.length > 0 ? ` (${names.join(", ")})` : ""}, and the tree describes no caches.
Describe them in an overlay, with the figures from the chip's manual, and pass it with --overlay:

${isOutsideCore ? adviseCacheNode(tree, memories) : adviseCpuCache(cpu, memories)}
If the chip has no caches at all, say so by giving its CPU compatible = "${GENERIC_CPU}".`;
  return new InputError(advice, { file });
}

/** The notice for a tree that describes its own caches. `coversAll` means that one of them has no windows. */
export function unknownChipNotice(memories: readonly MemoryNode[], coversAll: boolean): string {
  const ram = memories.filter(({ kind, caching }) => kind === "ram" && caching !== "none");
  const reach = ` A cache with no cache-windows is taken to cover all RAM: ${listOf(ram)}.`;
  return `No plugin knows this chip, so it has only the caches that the tree describes.${coversAll && ram.length > 0 ? reach : ""}`;
}
