// The flattened format of the Devicetree Specification, chapter 5.
import { InputError } from "@cache-device/core";
import { alignUp, hex } from "@cache-device/core/model";
import { MutableTree, type MutableNode } from "../tree/mutable-tree.js";

const MAGIC = 0xd00dfeed;
const HEADER = {
  totalSize: 4,
  structure: 8,
  strings: 12,
  version: 20,
  oldestCompatible: 24,
  size: 36,
} as const;
const TOKENS = { beginNode: 1, endNode: 2, property: 3, nothing: 4, end: 9 } as const;
const VERSIONS = { oldest: 16, newest: 17 } as const;
const MAX_NAME_LENGTH = 1024;

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function isBlob(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && bufferOf(bytes).readUInt32BE(0) === MAGIC;
}

class BlobReader {
  private readonly tree: MutableTree;
  private readonly bytes: Buffer;
  private readonly strings: number;
  private offset: number;

  constructor(
    private readonly file: string,
    whole: Buffer,
  ) {
    if (!isBlob(whole))
      throw new InputError(`it is no devicetree blob: those start with ${hex(MAGIC)}`, { file });
    const size = whole.length < HEADER.size ? HEADER.size : whole.readUInt32BE(HEADER.totalSize);
    if (size > whole.length)
      throw new InputError(
        `the blob is truncated: it needs ${size} bytes, and the file has ${whole.length}`,
        { file },
      );
    const version = whole.readUInt32BE(HEADER.version);
    if (version < VERSIONS.oldest || whole.readUInt32BE(HEADER.oldestCompatible) > VERSIONS.newest)
      throw new InputError(`the blob has version ${version}, and only 16 and 17 can be read`, { file });
    this.tree = new MutableTree(file);
    this.bytes = whole.subarray(0, size);
    this.strings = whole.readUInt32BE(HEADER.strings);
    this.offset = whole.readUInt32BE(HEADER.structure);
  }

  read(): MutableTree {
    const { tree } = this;
    const { origin } = tree.root;
    if (this.nextToken() !== TOKENS.beginNode) throw this.damaged("the root node is missing");
    this.readNodeName();
    for (let node: MutableNode | undefined = tree.root; node;) {
      const token = this.nextToken();
      if (token === TOKENS.beginNode) {
        node = tree.child(node, this.readNodeName(), origin);
      } else if (token === TOKENS.endNode) {
        node = node.parent;
      } else if (token === TOKENS.property) {
        const size = this.readWord();
        const name = this.nameAt(this.strings + this.readWord()).toString();
        node.properties.set(name, { chunks: [{ form: "bytes", bytes: this.readBytes(size) }], origin });
      } else {
        throw this.damaged(`${node.path} holds the unexpected token ${hex(token)}`);
      }
    }
    if (this.nextToken() !== TOKENS.end) throw this.damaged("something follows the root node");
    this.restoreLabels();
    return tree;
  }

  /** `dtc -@` lists labels in a node of their own. */
  private restoreLabels(): void {
    const symbols = this.tree.find("/__symbols__");
    if (!symbols) return;
    this.tree.delete(symbols);
    for (const [label, { chunks, origin }] of symbols.properties) {
      const [value] = chunks;
      const node =
        value?.form === "bytes" && this.tree.find(bufferOf(value.bytes).subarray(0, -1).toString());
      if (node) this.tree.label(node, label, origin);
    }
  }

  private nextToken(): number {
    let token = this.readWord();
    while (token === TOKENS.nothing) token = this.readWord();
    return token;
  }

  private readWord(): number {
    return this.readBytes(4).readUInt32BE();
  }

  private readBytes(size: number): Buffer {
    const { offset } = this;
    if (offset + size > this.bytes.length) throw this.damaged("its structure runs past its end");
    this.offset += alignUp(size, 4);
    return this.bytes.subarray(offset, offset + size);
  }

  private readNodeName(): string {
    const name = this.nameAt(this.offset);
    this.readBytes(name.length + 1);
    return name.toString();
  }

  private nameAt(offset: number): Buffer {
    const rest = this.bytes.subarray(offset, offset + MAX_NAME_LENGTH + 1);
    const end = rest.indexOf(0);
    if (end === -1)
      throw this.damaged(`a name runs past its end or the name length limit of ${MAX_NAME_LENGTH}`);
    return rest.subarray(0, end);
  }

  private damaged(reason: string): InputError {
    return new InputError(`the blob is damaged near byte ${this.offset}: ${reason}`, { file: this.file });
  }
}

export function readBlob(file: string, bytes: Uint8Array): MutableTree {
  return new BlobReader(file, bufferOf(bytes)).read();
}
