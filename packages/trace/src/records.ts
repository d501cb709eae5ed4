import type { WordStream } from "@cache-device/core/model";

/** What a line of a trace asks for. */
export const Action = {
  /** The next two actions access an aligned word below 4 GiB, so their records have no `upperAddresses` or `sizes`. */
  readWord: 0,
  writeWord: 1,
  read: 2,
  write: 3,
  fetch: 4,
  /** A read and then a write of the same bytes. */
  modify: 5,
  copyBack: 6,
  invalidate: 7,
  /** A blank line or a comment. */
  none: 8,
} as const;

export const WORD = 4;

/** The limit on one record's size. */
export const MAX_ACCESS_SIZE = 2 ** 24;

/** Parsed lines, one record each, so that a record's index gives its line number. */
export interface Records extends WordStream {
  /** The upper 32 bits of each address. */
  readonly upperAddresses: Uint32Array;
  readonly sizes: Uint32Array;
}

export function storeRecord(
  records: Records,
  index: number,
  action: number,
  upper: number,
  lower: number,
  size: number,
): void {
  records.addresses[index] = lower;
  if (action <= Action.write && size === WORD && (upper | (lower & (WORD - 1))) === 0) {
    records.actions[index] = action - Action.read + Action.readWord;
    return;
  }
  records.actions[index] = action;
  records.upperAddresses[index] = upper;
  records.sizes[index] = size;
}
