import type { CacheRequest } from "@cache-device/core";
import { suggest } from "@cache-device/core/model";
import type { MappingCall, StepDetail } from "./step.js";
import {
  BUFFER_NAME,
  readDirection,
  readExpectedResult,
  readNumber,
  readPlace,
  readRange,
  readSize,
} from "./values.js";
import { cite, shared, type Words } from "./words.js";

type Reader = (words: Words, master: string) => StepDetail;

const LARGEST_BYTE = 0xff;
const DEFAULT_ALIGNMENT = 4;
const LINE_OPERATIONS = [
  "flush",
  "invalidate",
  "flush-and-invalidate",
  "mark-clean",
  "invalidate-clean",
  "lock",
  "unlock",
  "load",
] as const;
const REGISTER_ACCESSES = ["read", "write", "read8", "write8", "read16", "write16"] as const;

function readBuffer(words: Words): StepDetail {
  const name = words.next("a name");
  if (!BUFFER_NAME.test(name) || name.toLowerCase() === "all") {
    words.fail(
      `${cite(name)} cannot name a buffer. Start with a letter, use letters, digits and _ . -, and avoid "all".`,
    );
  }
  const readItsSize = (): number => {
    words.choose('"size"', ["size"]);
    return readSize(words, "a size");
  };
  if (words.choose('"at" or "in"', ["at", "in"]) === "at") {
    return { kind: "buffer-at", name, address: readNumber(words, "an address"), size: readItsSize() };
  }
  const [memory, size] = [words.next("a memory"), readItsSize()];
  const align = words.accept("align") ? readSize(words, "an alignment") : DEFAULT_ALIGNMENT;
  words.end("align");
  return { kind: "buffer-in", name, memory, size, align };
}

const readLoad =
  (kind: "read" | "fetch"): Reader =>
  (words, master) => {
    const range = readRange(words);
    const byte = words.accept("expect") ? readNumber(words, "a byte", LARGEST_BYTE) : undefined;
    words.end("expect");
    return { kind, master, range, byte };
  };

const readCacheCall =
  (operation: CacheRequest["operation"]): Reader =>
  (words) => {
    const cache = shared(words.next("a cache"));
    const whole = operation === "enable" || operation === "disable" || words.accept("all");
    return {
      kind: "cache",
      operation,
      cache,
      range: whole ? undefined : readRange(words),
      expected: readExpectedResult(words),
    };
  };

const readComposerCall =
  (kind: "prepare" | "complete"): Reader =>
  (words, master) => {
    return {
      kind,
      master,
      range: readRange(words),
      direction: readDirection(words),
      expected: readExpectedResult(words),
    };
  };

const readMappingCall =
  (kind: MappingCall): Reader =>
  (words, master) => ({ kind, master, range: readRange(words), direction: readDirection(words) });

function readRegisterAccess(words: Words, master: string): StepDetail {
  const access = words.choose('"read" or "write"', REGISTER_ACCESSES);
  const size = Number(/\d+/.exec(access)?.[0] ?? 32) / 8;
  const address = readNumber(words, "an address");
  const writes = access.startsWith("write");
  const value =
    writes || words.accept("expect") ? readNumber(words, "a value", 2 ** (8 * size) - 1) : undefined;
  if (!writes) words.end("expect");
  return { kind: writes ? "reg-write" : "reg-read", master, address, size, value };
}

function readInstruction(words: Words, master: string): StepDetail {
  const instruction = words.next("an instruction");
  const operands: number[] = [];
  while (!words.atEnd) operands.push(readNumber(words, "an operand"));
  return { kind: "execute", master, instruction, operands };
}

/** Steps that must follow a master's name. */
const ACCESSES = new Map<string, Reader>([
  [
    "write",
    (words, master) => ({
      kind: "write",
      master,
      range: readRange(words),
      byte: words.atEnd ? undefined : readNumber(words, "a byte", LARGEST_BYTE),
    }),
  ],
  ["read", readLoad("read")],
  ["fetch", readLoad("fetch")],
  [
    "prefetch",
    (words, master) => ({
      kind: "prefetch",
      master,
      place: readPlace(words),
      ...(words.accept("code") && { code: true }),
    }),
  ],
]);

/** Steps that the first CPU takes, unless they follow another's name. */
const CALLS = new Map<string, Reader>([
  ...(["flush", "invalidate", "flush-and-invalidate", "enable", "disable"] as const).map(
    (name) => [name, readCacheCall(name)] as const,
  ),
  ["prepare", readComposerCall("prepare")],
  ["complete", readComposerCall("complete")],
  ...(["map", "unmap", "sync-for-cpu", "sync-for-device"] as const).map(
    (name) => [name, readMappingCall(name)] as const,
  ),
  ["reg", readRegisterAccess],
  ["execute", readInstruction],
]);

/** Steps that no master takes. */
const OTHERS = new Map<string, Reader>([
  ["buffer", readBuffer],
  [
    "evict",
    (words) => ({ kind: "line", operation: "evict", cache: words.next("a cache"), place: readPlace(words) }),
  ],
  [
    "line",
    (words) => ({
      kind: "line",
      cache: words.next("a cache"),
      operation: words.choose("an operation", LINE_OPERATIONS),
      place: readPlace(words),
    }),
  ],
]);

/** Arm's "clean" is our flush. */
const keywordOf = (word: string): string =>
  word
    .toLowerCase()
    .replaceAll("_", "-")
    .replace(/^clean(?=$|-and-)/, "flush");

const LOOKS_LIKE_MASTER = /^(cpu\d*|dma\d*|flash)$/i;

/** Reads any line but `board`, `repeat` and `end`. */
export function parseStep(words: Words): StepDetail {
  const first = words.next("a step");
  const unprefixed = CALLS.get(keywordOf(first)) ?? OTHERS.get(keywordOf(first));
  if (unprefixed) return unprefixed(words, "cpu");
  if (ACCESSES.has(keywordOf(first)))
    words.fail(`say who does this, as in "cpu ${keywordOf(first)} ..." or "dma ${keywordOf(first)} ..."`);

  const verb = keywordOf(words.peek() ?? "");
  const prefixed = ACCESSES.get(verb) ?? CALLS.get(verb);
  if (!prefixed && !LOOKS_LIKE_MASTER.test(first)) {
    const starters = ["board", "cpu", "dma", "flash", ...CALLS.keys(), ...OTHERS.keys(), "repeat", "end"];
    words.fail(`unknown step ${cite(first)}. ${suggest(first, starters)}`);
  }
  const word = words.next("read, write or fetch");
  const step =
    prefixed?.(words, shared(first)) ??
    words.fail(`${first} cannot ${cite(word)}. ${suggest(word, [...ACCESSES.keys(), ...CALLS.keys()])}`);
  return step.kind === "cache" ? Object.assign(step, { master: first }) : step;
}
