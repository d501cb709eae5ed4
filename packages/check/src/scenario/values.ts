import { Result, resultName, type DmaDirection } from "@cache-device/core";
import { hex, KiB, MiB } from "@cache-device/core/model";
import type { RangeSyntax } from "./step.js";
import { cite, shared, type Words } from "./words.js";

/** As C and datasheets write them: `0x2020_0000`, `128U`, `4K`, `4KiB`. */
const NUMBER = /^(0x[\da-f]+(?:_[\da-f]+)*|\d+(?:_\d+)*)(?:u?l{0,2}|([kmg])(?:i?b)?)$/i;
const MULTIPLIERS: Record<string, number> = { k: KiB, m: MiB, g: KiB * MiB };
const UNIT = /^[kmg]i?b?$/i;

export const BUFFER_NAME = /^[\p{L}_][\p{L}\p{N}_.-]*$/u;

function toNumber(words: Words, word: string, what: string, largest = Number.MAX_SAFE_INTEGER): number {
  const [, digits, unit = ""] = NUMBER.exec(word) ?? [];
  if (digits === undefined)
    words.fail(`expected ${what}, not ${cite(word)}. Numbers look like 64, 0x40 or 4K.`);
  const value = Number(digits.replaceAll("_", "")) * (MULTIPLIERS[unit.toLowerCase()] ?? 1);
  return value <= largest
    ? value
    : words.fail(`${cite(word)} is too large for ${what}, which is at most ${hex(largest, 2)}`);
}

export function readNumber(words: Words, what: string, largest?: number): number {
  return toNumber(words, words.next(what), what, largest);
}

/** A number whose unit may stand apart, as in `4 KiB`. */
export function readSize(words: Words, what: string): number {
  const word = words.next(what);
  return toNumber(words, UNIT.test(words.peek() ?? "") ? word + words.next("a unit") : word, what);
}

function toPlace(words: Words, word: string): RangeSyntax {
  const [start = "", offset, ...extra] = word.split("+");
  if (extra.length > 0 || start === "")
    words.fail(`expected NAME, NAME+OFFSET or ADDRESS, not ${cite(word)}`);
  const added = offset === undefined ? 0 : toNumber(words, offset, "an offset");
  return /^[\d-]/.test(start)
    ? { buffer: undefined, offset: toNumber(words, start, "an address") + added, size: undefined }
    : { buffer: shared(start), offset: added, size: undefined };
}

/** `ADDRESS`, `NAME` or `NAME+OFFSET`. */
export function readPlace(words: Words): RangeSyntax {
  return Object.assign(toPlace(words, words.next("an address")), { size: 1 });
}

export function readRange(words: Words): RangeSyntax {
  let word = words.next("a range (NAME, NAME:SIZE, NAME+OFFSET:SIZE or ADDRESS:SIZE)");
  // People put spaces round the signs.
  while (!words.atEnd && (/[+:]$/.test(word) || /^[+:]/.test(words.peek() ?? "")))
    word += words.next("a number");
  const [start = "", size, ...extra] = word.split(":");
  if (extra.length > 0) words.fail(`the range ${cite(word)} has more than one size`);
  const place = toPlace(words, start);
  if (size !== undefined) return Object.assign(place, { size: toNumber(words, size, "a size") });
  return place.buffer === undefined
    ? words.fail(`the address ${cite(word)} needs a size, as in ${word}:32`)
    : place;
}

/** Also as C spells them: `DMA_FROM_DEVICE`. */
export function normaliseDirection(word: string): string {
  return word.replaceAll("_", "-").replace(/^dma-/, "");
}

export function readDirection(words: Words): DmaDirection {
  return words.choose("a direction", ["to-device", "from-device", "bidirectional"], normaliseDirection);
}

const RESULT_NAMES = Object.keys(Result) as (keyof typeof Result)[];

/** The optional `expect CODE` that ends a call. Without it, a call is expected to succeed. */
export function readExpectedResult(words: Words): number {
  if (!words.accept("expect")) {
    words.end("expect");
    return Result.OK;
  }
  const byName = (word: string): string =>
    /^-?\d+$/.test(word) ? resultName(-Math.abs(Number(word)) || 0).toLowerCase() : word.replace(/^-/, "");
  return Result[words.choose("a result code", RESULT_NAMES, byName)];
}
