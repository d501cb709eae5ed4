import type {
  AddressRange,
  Devicetree,
  DevicetreeNode,
  MemoryDescription,
  RegionDescription,
} from "@cache-device/core";
import { hex, suggest } from "@cache-device/core/model";
import { GENERIC_CPU } from "../bindings/standard.js";
import { LIMITS, pastLimit } from "../limits.js";

/** One entry of a memory node's `reg`. */
export interface MemoryNode extends AddressRange {
  readonly node: DevicetreeNode;
  /** The names that it may go by, best first. The last is unique. */
  readonly names: readonly string[];
  readonly kind: MemoryDescription["kind"];
  readonly caching: RegionDescription["caching"];
}

const MEMORY_COMPATIBLE = /^(?:mmio-sram|memory|zephyr,memory-region|soc-nv-flash)$|[,-][di]tcm$/;
const CHOSEN_MEMORIES = ["zephyr,sram", "zephyr,flash", "zephyr,dtcm", "zephyr,itcm", "zephyr,ocm"];

const MEMORY_ATTR = "zephyr,memory-attr";
const NON_VOLATILE = 1 << 1;
const FIRST_ARCHITECTURE_BIT = 20;
/** Zephyr's kinds of Arm MPU region, in the order of their bits. */
const MPU_KINDS: ReadonlyMap<string, RegionDescription["caching"]> = new Map([
  ["RAM", "write-back"],
  ["RAM_NOCACHE", "none"],
  ["FLASH", "write-through"],
  ["PPB", "none"],
  ["IO", "none"],
  ["EXTMEM", "none"],
  ["RAM_PXN", "write-back"],
  ["DEVICE", "none"],
  ["RAM_WT", "write-through"],
] as const);

interface Attributes {
  readonly nonVolatile?: boolean;
  readonly mpuKind?: string | undefined;
}

/** The upper bits of `zephyr,memory-attr` mean something else on each architecture. */
function attributesOf(node: DevicetreeNode, hasArmBits: boolean, notices: string[]): Attributes {
  // Before that property, Zephyr named the kind in a string.
  const older = "zephyr,memory-region-mpu";
  const named = node.string(older);
  if (named !== undefined && !MPU_KINDS.has(named))
    throw node.error(`cannot be ${JSON.stringify(named)}. ${suggest(named, MPU_KINDS.keys())}`, older);
  const bits = node.number(MEMORY_ATTR) ?? 0;
  const kinds = [...MPU_KINDS.keys()].filter(
    (_, index) => hasArmBits && (bits >>> (FIRST_ARCHITECTURE_BIT + index)) & 1,
  );
  if (kinds.length > 1)
    throw node.error(`selects both ${kinds.join(" and ")}, and a region has one kind`, MEMORY_ATTR);
  const firstUnknownBit = FIRST_ARCHITECTURE_BIT + (hasArmBits ? MPU_KINDS.size : 0);
  const unknown = ((bits >>> firstUnknownBit) << firstUnknownBit) >>> 0;
  if (unknown !== 0)
    notices.push(
      `"${MEMORY_ATTR}" of ${node.path} has the bits ${hex(unknown)}, which name no kind of region that is known ` +
        "for this CPU. They are ignored, so the memory may be cached here and not on the chip.",
    );
  return { nonVolatile: (bits & NON_VOLATILE) !== 0, mpuKind: kinds[0] ?? named };
}

/** Under a serial bus or a table of partitions, `reg` is a chip select or an offset. */
function isOnCpuBus(node: DevicetreeNode): boolean {
  for (let bus = node.parent; bus?.parent; bus = bus.parent) {
    const opaque = bus.number("#size-cells") === 0 || bus.compatible.includes("fixed-partitions");
    if (opaque && !bus.has("ranges")) return false;
  }
  return true;
}

function isMemory(node: DevicetreeNode): boolean {
  if (node.compatible.some((name) => MEMORY_COMPATIBLE.test(name)) || node.has(MEMORY_ATTR)) return true;
  if (node.parent?.path === "/reserved-memory" || node.string("device_type") === "memory") return true;
  return node.compatible.length === 0 && /^memory(@|$)/.test(node.name);
}

export function chosenNode(tree: Devicetree, role: string): DevicetreeNode | undefined {
  return tree.find("/chosen")?.reference(role);
}

/** Every enabled memory that the CPU can address, but for those that the chip's plugin has claimed. */
export function findMemoryNodes(
  tree: Devicetree,
  claimed: readonly DevicetreeNode[],
  notices: string[],
): MemoryNode[] {
  const chosen = CHOSEN_MEMORIES.map((role) => chosenNode(tree, role));
  const hasArmBits = tree.cpus.every(({ compatible }) =>
    compatible.some((name) => name.startsWith("arm,") || name === GENERIC_CPU),
  );
  const nodes = tree.nodes
    .filter((node) => node.has("reg") && !claimed.includes(node) && (chosen.includes(node) || isMemory(node)))
    .filter((node) => node.enabled && isOnCpuBus(node));
  const mainRam =
    chosenNode(tree, "zephyr,sram") ?? nodes.find((node) => node.string("device_type") === "memory");
  const mainFlash = chosenNode(tree, "zephyr,flash");
  const found = nodes
    .flatMap((node) => {
      const { nonVolatile, mpuKind } = attributesOf(node, hasArmBits, notices);
      const isFlash = nonVolatile === true || mpuKind === "FLASH" || node.compatible.includes("soc-nv-flash");
      const region = node.string("zephyr,memory-region")?.toLowerCase();
      // A blob has no labels, and its main memories should still have names that people can type.
      const role = node === mainRam ? "ram" : node === mainFlash ? "flash" : undefined;
      const spare = [region, role].flatMap((name) => (name && !tree.find(name) ? [name] : []));
      const names = [...node.labels, ...spare, node.name, node.path];
      return node.reg().map((range, index): MemoryNode => ({
        ...range,
        node,
        names: index === 0 ? names : names.map((name) => `${name}.${index}`),
        kind: isFlash ? "flash" : "ram",
        caching: MPU_KINDS.get(mpuKind ?? ""),
      }));
    })
    .filter(({ size }) => size > 0);
  if (found.length > LIMITS.part) throw found.at(-1)!.node.error(`the memories are ${pastLimit("part")}`);
  return found;
}
