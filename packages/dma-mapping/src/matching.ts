import { formatSize } from "@cache-device/core/model";
import {
  historyOf,
  nameOf,
  type DmaDataDirection,
  type Entry,
  type MappingKind,
  type Misuse,
} from "./mapping.js";

/** The arguments of an unmap or a sync, which must agree with the mapping that they name. */
export interface Request {
  readonly action: "unmap" | "sync";
  readonly kind: MappingKind;
  readonly direction: DmaDataDirection;
  /** Where the call starts in an entry that holds its address. */
  offsetIn(entry: Entry): number;
  /** The size, for a call on one buffer. */
  readonly size?: number;
  /** The buffers and their number, for a call on a scatter-gather list. */
  readonly list?: readonly { readonly address: number; readonly size: number }[];
  readonly count?: number;
}

/** The live entry that a call means, if there is one, and what is wrong with the call. */
export interface Match {
  readonly entry?: Entry;
  readonly problems: readonly Misuse[];
}

const KINDS: Record<MappingKind, { readonly noun: string; readonly unmap: string; readonly sync: string }> = {
  single: { noun: "a single buffer", unmap: "Use unmapSingle.", sync: "Use the syncSingle calls." },
  page: { noun: "a page", unmap: "Use unmapPage.", sync: "Use the syncSingle calls." },
  "scatter-gather": { noun: "a scatter-gather list", unmap: "Use unmapSg.", sync: "Use the syncSg calls." },
  coherent: { noun: "coherent memory", unmap: "Use freeCoherent.", sync: "Coherent memory needs no sync." },
};

const entries = (count: number): string => (count === 1 ? "1 entry" : `${count} entries`);

/** Each difference as a clause that follows "NAME is unmapped", with its fix. */
function* differences(request: Request, entry: Entry): Generator<readonly [string, string]> {
  const { action, kind, direction, size, list, count } = request;
  const { mapping, buffer } = entry;
  const syncing = action === "sync";
  // Pages have no sync calls of their own.
  if (kind !== mapping.kind && !(syncing && kind === "single" && mapping.kind === "page")) {
    yield [
      `as ${KINDS[kind].noun}, but was mapped as ${KINDS[mapping.kind].noun}`,
      KINDS[mapping.kind][action],
    ];
    return;
  }

  const offset = request.offsetIn(entry);
  const whole = formatSize(buffer.size);
  if (syncing && size !== undefined) {
    if (!Number.isSafeInteger(size) || size < 0 || offset + size > buffer.size) {
      const from = offset > 0 ? ` from offset ${offset}` : "";
      yield [
        `for ${formatSize(size)}${from}, but its mapping has ${whole}`,
        "Sync only bytes that are mapped.",
      ];
    }
  } else if (offset !== 0) {
    yield [`from offset ${offset}, not from the start of its mapping`, "Pass the address that was mapped."];
  } else if (size !== undefined && size !== buffer.size) {
    yield [
      `with a size of ${formatSize(size)}, but was mapped with ${whole}`,
      "Pass the size that was mapped.",
    ];
  }

  if (count !== undefined && count !== mapping.entries.length) {
    yield [
      `with ${entries(count)}, but was mapped with ${entries(mapping.entries.length)}`,
      "Pass the count that was given to mapSg, not the number of segments that it returned.",
    ];
  } else if (list && offset === 0) {
    const changed = mapping.entries.findIndex(
      ({ buffer }, index) => buffer.address !== list[index]?.address || buffer.size !== list[index].size,
    );
    if (changed >= 0)
      yield [`with a list whose entry ${changed} is not what was mapped`, "Pass the list that was mapped."];
  }

  // As in Linux, a bidirectional mapping may be synced for just the way that the data went.
  const narrowed = syncing && mapping.direction === "bidirectional" && direction.endsWith("-device");
  if (direction !== mapping.direction && !narrowed)
    yield [`${direction}, but was mapped ${mapping.direction}`, `Pass ${mapping.direction}.`];
}

/** Picks from the entries at a call's address. A buffer may be mapped twice, so the closest fit wins. */
export function match(request: Request, candidates: readonly Entry[], name: () => string): Match {
  const done = request.action === "sync" ? "synced" : request.kind === "coherent" ? "freed" : "unmapped";
  const [best] = candidates
    .filter(({ mapping }) => !mapping.unmapped)
    .map((entry) => ({ entry, found: [...differences(request, entry)] }))
    .sort((a, b) => a.found.length - b.found.length);
  if (best) {
    const { entry, found } = best;
    const problems = found.map(([clause, fix]) => ({
      message: `${nameOf(entry)} is ${done} ${clause}`,
      fix,
      related: historyOf(entry),
      address: entry.buffer.address,
      size: entry.buffer.size,
    }));
    return { entry, problems };
  }
  const gone = candidates.at(-1);
  const problem: Misuse = gone
    ? {
        message: `${nameOf(gone)} is ${done}, but is no longer mapped`,
        fix:
          request.action === "sync" ? "Sync it before the unmap, or map it again." : "End each mapping once.",
        related: historyOf(gone),
        address: gone.buffer.address,
      }
    : {
        message: `${name()} is ${done}, but is not mapped`,
        fix: "Map it first, and pass the address that was mapped.",
      };
  return { problems: [problem] };
}
