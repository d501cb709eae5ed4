import { InputError } from "@cache-device/core";
import { LIMITS, pastLimit } from "../limits.js";
import { subtreeOf, type Chunk, type MutableNode, type MutableTree } from "./mutable-tree.js";

type LinkedChunk = Extract<Chunk, { bytes: Uint8Array }>;

function cell(value: number): LinkedChunk {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return { form: "cells", bytes };
}

function writtenPhandle(node: MutableNode): number | undefined {
  const [chunk] = (node.properties.get("phandle") ?? node.properties.get("linux,phandle"))?.chunks ?? [];
  return chunk && "bytes" in chunk && chunk.bytes.length === 4
    ? Buffer.from(chunk.bytes).readUInt32BE()
    : undefined;
}

/** Numbers nodes as dtc and Zephyr do: the lowest free number, in the order of first reference. */
class Phandles {
  readonly nodes = new Map<number, MutableNode>();
  private next = 1;

  constructor(nodes: readonly MutableNode[]) {
    for (const node of nodes) {
      const phandle = writtenPhandle(node);
      if (phandle === undefined) continue;
      const other = this.nodes.get(phandle);
      if (other)
        throw new InputError(`${other.path} and ${node.path} both have phandle ${phandle}`, node.origin());
      this.nodes.set(phandle, node);
    }
  }

  of(node: MutableNode): number {
    const written = writtenPhandle(node);
    if (written !== undefined) return written;
    while (this.nodes.has(this.next)) this.next++;
    this.nodes.set(this.next, node);
    node.properties.set("phandle", { chunks: [cell(this.next)], origin: node.origin });
    return this.next;
  }
}

/** Turns every reference into bytes and drops the `/omit-if-no-ref/` nodes that have none. Gives nodes by phandle. */
export function link(tree: MutableTree): ReadonlyMap<number, MutableNode> {
  tree.checkLabelsAreUnique();
  const nodes = subtreeOf(tree.root);
  const phandles = new Phandles(nodes);
  const referenced = new Set<MutableNode>();
  let pathBytes = 0;
  const linkChunk = (chunk: Chunk): LinkedChunk => {
    if ("bytes" in chunk) return chunk;
    const target = tree.resolve(chunk.reference);
    referenced.add(target);
    if (chunk.form === "phandle") return cell(phandles.of(target));
    pathBytes += target.path.length;
    if (pathBytes > LIMITS["total source"])
      throw new InputError(`the paths are ${pastLimit("total source")} bytes`, chunk.reference.origin());
    return { form: "string", bytes: Buffer.from(`${target.path}\0`) };
  };
  for (const { properties } of nodes) {
    for (const [name, { chunks, origin }] of properties)
      properties.set(name, { chunks: chunks.map(linkChunk), origin });
  }
  for (const node of nodes) if (node.omitIfUnreferenced && !referenced.has(node)) tree.delete(node);
  return phandles.nodes;
}
