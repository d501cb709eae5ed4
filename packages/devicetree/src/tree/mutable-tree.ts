// A tree while sources and overlays still change it. Both readers make one.
import { InputError } from "@cache-device/core";
import { suggest } from "@cache-device/core/model";
import { LIMITS, pastLimit } from "../limits.js";
import type { Place } from "../source/source-file.js";

/** Where something was written. A function, since few places are ever asked for. */
export type Origin = () => Place;

/** `&label` or `&{/path}`. */
export interface Reference {
  readonly target: string;
  readonly origin: Origin;
}

/** A part of a value. A blob does not say how its values were written, so it has only `bytes`. */
export type Chunk =
  | { readonly form: "bytes" | "cells" | "string"; readonly bytes: Uint8Array }
  | { readonly form: "phandle" | "path"; readonly reference: Reference };

export interface MutableProperty {
  readonly chunks: readonly Chunk[];
  readonly origin: Origin;
}

export interface MutableNode {
  readonly name: string;
  readonly path: string;
  readonly parent: MutableNode | undefined;
  readonly depth: number;
  readonly origin: Origin;
  readonly labels: Map<string, Origin>;
  readonly properties: Map<string, MutableProperty>;
  readonly children: Map<string, MutableNode>;
  omitIfUnreferenced?: boolean;
}

const MAX_PATH_LENGTH = 4096;

function createNode(name: string, parent: MutableNode | undefined, origin: Origin): MutableNode {
  const path = parent?.parent ? `${parent.path}/${name}` : `/${name}`;
  const depth = parent ? parent.depth + 1 : 0;
  if (depth > LIMITS.nesting) throw new InputError(`the node is ${pastLimit("nesting")}`, origin());
  if (path.length > MAX_PATH_LENGTH)
    throw new InputError(`the node is past the path length limit of ${MAX_PATH_LENGTH}`, origin());
  return { name, path, parent, depth, origin, labels: new Map(), properties: new Map(), children: new Map() };
}

/** A node and all below it, each before its children. */
export function subtreeOf(node: MutableNode, into: MutableNode[] = []): MutableNode[] {
  into.push(node);
  for (const child of node.children.values()) subtreeOf(child, into);
  return into;
}

export class MutableTree {
  readonly root: MutableNode;
  /** Two nodes may share a label for a while, if one of them is deleted later. */
  private readonly labelled = new Map<string, Set<MutableNode>>();
  private nodeCount = 0;

  constructor(file: string) {
    this.root = createNode("", undefined, () => ({ file }));
  }

  /** The child with this name, made if it is new. */
  child(parent: MutableNode, name: string, origin: Origin): MutableNode {
    const known = parent.children.get(name);
    if (known) return known;
    if (++this.nodeCount > LIMITS.node) throw new InputError(`the tree is ${pastLimit("node")}`, origin());
    const node = createNode(name, parent, origin);
    parent.children.set(name, node);
    return node;
  }

  label(node: MutableNode, label: string, origin: Origin): void {
    node.labels.set(label, origin);
    this.labelled.set(label, (this.labelled.get(label) ?? new Set()).add(node));
  }

  delete(node: MutableNode): void {
    for (const gone of subtreeOf(node))
      for (const label of gone.labels.keys()) this.labelled.get(label)?.delete(gone);
    node.parent?.children.delete(node.name);
  }

  /** By label, by path, or by a path that starts at a label. */
  find(target: string): MutableNode | undefined {
    const [start = "", ...names] = target.split("/");
    let [node] = target.startsWith("/") ? [this.root] : (this.labelled.get(start) ?? []);
    for (const name of names) if (name !== "") node = node?.children.get(name);
    return node;
  }

  resolve({ target, origin }: Reference): MutableNode {
    const node = this.find(target);
    if (node) return node;
    if (target.includes("/")) throw new InputError(`there is no node at ${target}`, origin());
    const labels = [...this.labelled].flatMap(([label, nodes]) => (nodes.size > 0 ? [label] : []));
    const advice =
      labels.length > 0
        ? suggest(target.slice(0, 100), labels)
        : "There are no labels so far. An overlay needs its board, and a .dtb has labels only if dtc -@ made it.";
    throw new InputError(`no node has the label "${target}". ${advice}`, origin());
  }

  checkLabelsAreUnique(): void {
    for (const [label, [first, second]] of this.labelled) {
      if (!first || !second) continue;
      throw new InputError(
        `the label "${label}" is on both ${first.path} and ${second.path}`,
        second.labels.get(label)!(),
      );
    }
  }
}
