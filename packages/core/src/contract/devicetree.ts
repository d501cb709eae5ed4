// What a plugin sees of a devicetree, and what it may say about one. `@cache-device/devicetree` does the reading.
import type { InputError } from "../support/errors.js";
import type { AddressRange } from "../support/ranges.js";
import type { CacheDescription } from "./cache-info.js";
import type { DeviceDescription } from "./description.js";

/** A node. Each getter gives `undefined` for a missing property, and throws `InputError` for one of another type. */
export interface DevicetreeNode {
  /** With its unit address: `memory@20000000`. */
  readonly name: string;
  /** From the root: `/soc/memory@20000000`. */
  readonly path: string;
  /** In the order written. A blob has them only if `dtc -@` made it. */
  readonly labels: readonly string[];
  /** The root has none. */
  readonly parent: DevicetreeNode | undefined;
  /** In the order written. */
  readonly children: readonly DevicetreeNode[];
  /** Most specific first. Empty if it has no such property. */
  readonly compatible: readonly string[];
  /** Its own `status` is not `disabled` or `fail`. */
  readonly enabled: boolean;
  /** In the order written. */
  readonly propertyNames: readonly string[];
  /** Whether the property is there, which is all that a boolean one says. */
  has(property: string): boolean;
  /** The value as a blob would hold it. */
  bytes(property: string): Uint8Array | undefined;
  /** One 32-bit cell. */
  number(property: string): number | undefined;
  /** Any number of 32-bit cells. */
  numbers(property: string): number[] | undefined;
  /** One string. */
  string(property: string): string | undefined;
  /** Any number of strings. */
  strings(property: string): string[] | undefined;
  /** The node that a phandle or a path names. */
  reference(property: string): DevicetreeNode | undefined;
  /** The entries of `reg`, at the addresses where the CPU sees them. */
  reg(): AddressRange[];
  /** An error that names this node and the property, at its place in the user's file. */
  error(reason: string, property?: string): InputError;
}

/** A whole devicetree, with its overlays applied and its references resolved. */
export interface Devicetree {
  /** The node `/`. */
  readonly root: DevicetreeNode;
  /** Every node, each before its children. */
  readonly nodes: readonly DevicetreeNode[];
  /** The CPU nodes under `/cpus`, enabled or not. */
  readonly cpus: readonly DevicetreeNode[];
  /** The `compatible` of the root and then of `/soc`: where a tree names its board and chip. */
  readonly identity: readonly string[];
  /** The node at a path, or with a label. */
  find(pathOrLabel: string): DevicetreeNode | undefined;
  /** The nodes, enabled or not, with a `compatible` that is or matches this one. */
  findCompatible(compatible: string | RegExp): DevicetreeNode[];
}

/** One property of a binding, in the terms of Zephyr's binding files. */
export interface PropertyBinding {
  /** What its value must be. */
  readonly type: "boolean" | "int" | "array" | "string" | "string-array" | "phandle";
  /** A sentence for the binding file. */
  readonly description: string;
  /** Zephyr has its own binding for this `compatible`. Its build refuses a second, so no file is made for this one. */
  readonly definedByZephyr?: boolean;
  /** A node without it is refused. */
  readonly required?: boolean;
  /** The only values that it may have. */
  readonly enum?: readonly (string | number)[];
}

/** The nodes with one `compatible`. They also take every property of `zephyr,cache-device`. */
export interface CacheBinding {
  /** That of a provider. */
  readonly compatible: string;
  /** A sentence for the binding file. */
  readonly description: string;
  /** Zephyr has its own binding for this `compatible`. Its build refuses a second, so no file is made for this one. */
  readonly definedByZephyr?: boolean;
  /** The vendor's own properties, by name. */
  readonly properties?: Readonly<Record<string, PropertyBinding>>;
  /** The line sizes that the silicon allows, in bytes. */
  readonly lineSizes?: readonly number[];
  /** The numbers of ways that the silicon allows. */
  readonly ways?: readonly number[];
  /** The sizes that the silicon allows, in bytes. */
  readonly sizes?: readonly number[];
  /** `cache-attributes` selects its policy. Otherwise the chip does, and a node that disagrees gets a notice. */
  readonly followsAttributes?: boolean;
  /** What a node may leave out. Without this, a node can only adjust a cache of a recognised chip. */
  readonly defaults?: Partial<CacheDescription> & { readonly size?: number; readonly dmaCoherent?: boolean };
  /**
   * Gives the device's `config`, or throws `node.error(...)`. For a cache of a recognised chip, `device.config` is
   * the chip's own, and `node` may be its CPU.
   */
  configure?(device: DeviceDescription, node: DevicetreeNode): object | undefined;
}
