import { InputError } from "@cache-device/core";
import type { MutableNode, MutableTree } from "../tree/mutable-tree.js";
import { parseOperand } from "./expression.js";
import type { Includes } from "./includes.js";
import type { Scanner } from "./scanner.js";
import { originOf, parseLabels, parseReference, parseValue } from "./values.js";

const NAME = /\\?[\w,.+*#?@-]+/y;

/** Applies one preprocessed file to a tree, statement by statement. */
export class Parser {
  constructor(
    private readonly scanner: Scanner,
    private readonly tree: MutableTree,
    private readonly includes: Includes,
  ) {}

  parseFile(): void {
    while (!this.scanner.atEnd) this.parseTopLevel();
  }

  private parseTopLevel(): void {
    const { scanner, tree } = this;
    const origin = originOf(scanner);
    const labels = parseLabels(scanner);
    if (scanner.accept("/memreserve/")) {
      parseOperand(scanner);
      parseOperand(scanner);
    } else if (scanner.accept("/delete-node/")) {
      const node = tree.resolve(parseReference(scanner));
      if (node === tree.root) throw new InputError("the root node cannot be deleted", origin());
      tree.delete(node);
    } else if (scanner.accept("/omit-if-no-ref/")) {
      tree.resolve(parseReference(scanner)).omitIfUnreferenced = true;
    } else if (!scanner.accept("/dts-v1/") && !scanner.accept("/plugin/")) {
      const node = this.parseTopLevelTarget();
      for (const label of labels) tree.label(node, label, origin);
      this.parseBody(node);
    }
    scanner.expect(";", "to end the statement");
  }

  private parseTopLevelTarget(): MutableNode {
    const { scanner, tree } = this;
    if (scanner.sees("&")) return tree.resolve(parseReference(scanner));
    if (scanner.match(/\/(?![a-z])/y) !== undefined) return tree.root;
    // A node on its own, as bindings print their examples, is a child of the root.
    const origin = originOf(scanner);
    const name = scanner.match(/[\w,.+@-]+(?= ?\{)/y);
    if (name !== undefined) return tree.child(tree.root, name, origin);
    throw scanner.unexpected('a node, as "/ {" or "&label {"');
  }

  private parseBody(node: MutableNode): void {
    const { scanner } = this;
    const opening = originOf(scanner);
    scanner.expect("{", `to start ${node.path}`);
    while (!scanner.accept("}")) {
      if (scanner.atEnd) throw new InputError(`the node ${node.path} has no closing "}"`, opening());
      this.parseMember(node);
    }
  }

  private parseMember(node: MutableNode): void {
    const { scanner, tree } = this;
    if (scanner.accept("/delete-node/")) {
      const child = node.children.get(this.parseName("the name of a node"));
      if (child) tree.delete(child);
      scanner.expect(";", "to end the statement");
      return;
    }
    if (scanner.accept("/delete-property/")) {
      node.properties.delete(this.parseName("the name of a property"));
      scanner.expect(";", "to end the statement");
      return;
    }

    const labelOrigin = originOf(scanner);
    const labels = parseLabels(scanner);
    const omit = scanner.accept("/omit-if-no-ref/");
    const laterLabels = parseLabels(scanner);
    const origin = originOf(scanner);
    const name = this.parseName('a property, a node or "}"');
    if (omit || scanner.sees("{")) {
      const child = tree.child(node, name, origin);
      for (const label of [...labels, ...laterLabels]) tree.label(child, label, labelOrigin);
      if (omit) child.omitIfUnreferenced = true;
      this.parseBody(child);
      scanner.expect(";", `after the node ${child.path}`);
      return;
    }
    node.properties.set(name, {
      chunks: scanner.accept("=") ? parseValue(scanner, this.includes) : [],
      origin,
    });
    scanner.expect(";", `after the property "${name}"`);
  }

  private parseName(wanted: string): string {
    const name = this.scanner.match(NAME);
    if (name === undefined) throw this.scanner.unexpected(wanted);
    return name.replace("\\", "");
  }
}
