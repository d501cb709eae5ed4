import { InputError, type AddressRange, type Devicetree, type DevicetreeNode } from "@cache-device/core";
import { regOf } from "./addresses.js";
import { subtreeOf, type MutableNode, type MutableTree } from "./mutable-tree.js";
import { link } from "./link.js";

class Node implements DevicetreeNode {
  readonly name: string;
  readonly path: string;
  readonly labels: readonly string[];
  readonly children: Node[] = [];

  constructor(
    private readonly mutable: MutableNode,
    readonly parent: Node | undefined,
    private readonly tree: Tree,
  ) {
    this.name = mutable.name;
    this.path = mutable.path;
    this.labels = [...mutable.labels.keys()];
    parent?.children.push(this);
  }

  get compatible(): string[] {
    return this.strings("compatible") ?? [];
  }

  get enabled(): boolean {
    return !/^(disabled|fail)/.test(this.string("status") ?? "okay");
  }

  get propertyNames(): string[] {
    return [...this.mutable.properties.keys()];
  }

  has(property: string): boolean {
    return this.mutable.properties.has(property);
  }

  bytes(property: string): Buffer | undefined {
    const chunks = this.mutable.properties.get(property)?.chunks;
    return chunks && Buffer.concat(chunks.flatMap((chunk) => ("bytes" in chunk ? [chunk.bytes] : [])));
  }

  number(property: string): number | undefined {
    return this.single(property, this.cells(property, "one number, as <1>"), "number");
  }

  numbers(property: string): number[] | undefined {
    return this.cells(property, "numbers, as <1 2>");
  }

  string(property: string): string | undefined {
    return this.single(property, this.strings(property), "string");
  }

  strings(property: string): string[] | undefined {
    const bytes = this.bytes(property);
    if (!bytes) return undefined;
    if ((bytes.at(-1) ?? 0) !== 0 || this.isWrittenWith(property, "cells"))
      throw this.error("must be text in double quotes", property);
    return bytes.toString().split("\0").slice(0, -1);
  }

  reference(property: string): DevicetreeNode | undefined {
    const bytes = this.bytes(property);
    if (!bytes) return undefined;
    const isPath = bytes.toString("latin1", 0, 1) === "/";
    const isPhandle = bytes.length === 4 && !this.isWrittenWith(property, "string");
    if (!isPath && !isPhandle) throw this.error("must be one reference, as <&label>", property);
    const node = isPath
      ? this.tree.find(this.string(property)!)
      : this.tree.withPhandle(bytes.readUInt32BE());
    if (!node) throw this.error("refers to no node", property);
    return node;
  }

  reg(): AddressRange[] {
    return regOf(this);
  }

  error(reason: string, property?: string): InputError {
    const { origin } = this.mutable.properties.get(property ?? "") ?? this.mutable;
    const subject = property === undefined ? `${this.path}:` : `${this.path}: "${property}"`;
    return new InputError(`${subject} ${reason}`, origin());
  }

  private cells(property: string, wanted: string): number[] | undefined {
    const bytes = this.bytes(property);
    if (!bytes) return undefined;
    if (bytes.length % 4 !== 0 || this.isWrittenWith(property, "string"))
      throw this.error(`must be ${wanted}`, property);
    return Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32BE(4 * index));
  }

  private single<Value>(property: string, values: Value[] | undefined, what: string): Value | undefined {
    if (values && values.length !== 1)
      throw this.error(`must be one ${what}, not ${values.length}`, property);
    return values?.[0];
  }

  private isWrittenWith(property: string, form: "cells" | "string"): boolean {
    return this.mutable.properties.get(property)?.chunks.some((chunk) => chunk.form === form) ?? false;
  }
}

/** A finished tree. */
export class Tree implements Devicetree {
  readonly root: DevicetreeNode;
  readonly nodes: readonly DevicetreeNode[];
  private readonly byMutable = new Map<MutableNode | undefined, Node>();
  private readonly phandles: ReadonlyMap<number, MutableNode>;

  constructor(private readonly mutable: MutableTree) {
    this.phandles = link(mutable);
    for (const node of subtreeOf(mutable.root))
      this.byMutable.set(node, new Node(node, this.byMutable.get(node.parent), this));
    this.nodes = [...this.byMutable.values()];
    this.root = this.nodes[0]!;
  }

  get cpus(): DevicetreeNode[] {
    const isCpu = (node: DevicetreeNode): boolean =>
      /^cpu\d*(@|$)/.test(node.name) || node.string("device_type") === "cpu";
    return this.find("/cpus")?.children.filter(isCpu) ?? [];
  }

  get identity(): string[] {
    return [...this.root.compatible, ...(this.find("/soc")?.compatible ?? [])].filter(
      (name) => name !== "simple-bus",
    );
  }

  find(pathOrLabel: string): DevicetreeNode | undefined {
    return this.byMutable.get(this.mutable.find(pathOrLabel));
  }

  findCompatible(wanted: string | RegExp): DevicetreeNode[] {
    const matches = (name: string): boolean =>
      typeof wanted === "string" ? name === wanted : wanted.test(name);
    return this.nodes.filter(({ compatible }) => compatible.some(matches));
  }

  withPhandle(phandle: number): DevicetreeNode | undefined {
    return this.byMutable.get(this.phandles.get(phandle));
  }
}
