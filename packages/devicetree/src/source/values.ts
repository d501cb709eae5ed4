import type { Chunk, Origin, Reference } from "../tree/mutable-tree.js";
import { parseOperand } from "./expression.js";
import type { Includes } from "./includes.js";
import { parseString } from "./literals.js";
import type { Scanner } from "./scanner.js";
import { errorAt } from "./source-file.js";

const LABEL = /[A-Za-z_]\w{0,255} ?:/y;

export function originOf(scanner: Scanner): Origin {
  const { source, offset } = scanner.position;
  return () => source.placeOf(offset);
}

export function parseLabels(scanner: Scanner): string[] {
  const labels: string[] = [];
  for (let label = scanner.match(LABEL); label; label = scanner.match(LABEL))
    labels.push(label.slice(0, -1).trim());
  return labels;
}

export function parseReference(scanner: Scanner): Reference {
  const origin = originOf(scanner);
  const written = scanner.match(/& ?(?:\w+|\{[\w,.+*#?@/ -]+\})/y);
  if (written === undefined) throw scanner.unexpected("a reference, as &label or &{/path}");
  return { target: written.replace(/[&{} ]/g, ""), origin };
}

function parseCell(scanner: Scanner, bits: number): Uint8Array {
  const { position } = scanner;
  const value = parseOperand(scanner);
  if (value >> BigInt(bits) !== 0n && value >> BigInt(bits) !== -1n)
    throw errorAt(position, `0x${value.toString(16)} does not fit in a cell of ${bits} bits`);
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64BE(BigInt.asUintN(64, value));
  return bytes.subarray(8 - bits / 8);
}

function parseCells(scanner: Scanner, bits: number, chunks: Chunk[]): void {
  for (parseLabels(scanner); !scanner.accept(">"); parseLabels(scanner)) {
    if (scanner.peek(/[\w('&~!+-]/y) === undefined) scanner.expect(">", "to end the cells");
    if (!scanner.sees("&")) chunks.push({ form: "cells", bytes: parseCell(scanner, bits) });
    else if (bits === 32) chunks.push({ form: "phandle", reference: parseReference(scanner) });
    else throw errorAt(scanner.position, `a reference needs cells of 32 bits, not ${bits}`);
  }
}

function parseBytes(scanner: Scanner): Chunk {
  const bytes: number[] = [];
  for (parseLabels(scanner); !scanner.accept("]"); parseLabels(scanner)) {
    const digits = scanner.match(/[0-9a-fA-F]{2}/y);
    if (digits === undefined) throw scanner.unexpected('two hexadecimal digits or "]"');
    bytes.push(parseInt(digits, 16));
  }
  return { form: "bytes", bytes: Uint8Array.from(bytes) };
}

function parseIncludedBytes(scanner: Scanner, includes: Includes): Chunk {
  scanner.expect("(", "after /incbin/");
  const at = scanner.position;
  let { bytes } = includes.read({ name: parseString(scanner).toString(), quoted: true, at });
  if (scanner.accept(",")) {
    const start = Number(parseOperand(scanner));
    scanner.expect(",", "between the offset and the size");
    bytes = bytes.subarray(start, start + Number(parseOperand(scanner)));
  }
  scanner.expect(")", "to end /incbin/");
  return { form: "bytes", bytes };
}

function parseTerminatedString(scanner: Scanner): Chunk {
  return { form: "string", bytes: Buffer.concat([parseString(scanner), Buffer.of(0)]) };
}

/** Not in the specification, but it is how the cache_device RFC writes a list of strings. */
function parseBracketedStrings(scanner: Scanner, chunks: Chunk[]): void {
  do chunks.push(parseTerminatedString(scanner));
  while (scanner.accept(",") && !scanner.sees("]"));
  scanner.expect("]", "to end the strings");
}

function parsePart(scanner: Scanner, includes: Includes, chunks: Chunk[]): void {
  if (scanner.sees('"')) {
    chunks.push(parseTerminatedString(scanner));
  } else if (scanner.sees("&")) {
    chunks.push({ form: "path", reference: parseReference(scanner) });
  } else if (scanner.accept("<")) {
    parseCells(scanner, 32, chunks);
  } else if (scanner.accept("/bits/")) {
    const { position } = scanner;
    const bits = Number(parseOperand(scanner));
    if (![8, 16, 32, 64].includes(bits))
      throw errorAt(position, `/bits/ must be 8, 16, 32 or 64, not ${bits}`);
    scanner.expect("<", "to start the cells");
    parseCells(scanner, bits, chunks);
  } else if (scanner.accept("/incbin/")) {
    chunks.push(parseIncludedBytes(scanner, includes));
  } else if (scanner.accept("[")) {
    if (scanner.sees('"')) parseBracketedStrings(scanner, chunks);
    else chunks.push(parseBytes(scanner));
  } else {
    throw scanner.unexpected('a value: <cells>, "a string", [bytes] or &reference');
  }
}

/** What follows a property's `=`. Labels inside a value mean nothing to a board, and are dropped. */
export function parseValue(scanner: Scanner, includes: Includes): Chunk[] {
  const chunks: Chunk[] = [];
  do {
    parseLabels(scanner);
    parsePart(scanner, includes, chunks);
    parseLabels(scanner);
  } while (scanner.accept(","));
  return chunks;
}
