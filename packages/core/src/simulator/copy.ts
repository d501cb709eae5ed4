// Copies for the path of every access. A view of an array is an allocation, so small copies make none.

/** From here on, a block copy repays the view that it needs. */
const SMALLEST_BLOCK_COPY = 256;

export function copyBytes(
  from: Uint8Array,
  fromOffset: number,
  to: Uint8Array,
  toOffset: number,
  size: number,
): void {
  if (size >= SMALLEST_BLOCK_COPY) to.set(from.subarray(fromOffset, fromOffset + size), toOffset);
  else for (let index = 0; index < size; index++) to[toOffset + index] = from[fromOffset + index]!;
}

/** The offsets, which are multiples of 4, and the size, a multiple of 16, are in bytes. */
export function copyWords(
  from: Int32Array,
  fromOffset: number,
  to: Int32Array,
  toOffset: number,
  size: number,
): void {
  const source = fromOffset >> 2;
  const target = toOffset >> 2;
  for (let index = 0; index < size >> 2; index += 4) {
    to[target + index] = from[source + index]!;
    to[target + index + 1] = from[source + index + 1]!;
    to[target + index + 2] = from[source + index + 2]!;
    to[target + index + 3] = from[source + index + 3]!;
  }
}

const sharedWords = new WeakMap<Uint8Array, Int32Array>();
let recentBytes: Uint8Array | undefined;
let recentWords: Int32Array | undefined;

/** Makes a view of a cache's data as words, which `wordsOf` then finds. */
export function shareWords(bytes: Uint8Array): Int32Array {
  const words = new Int32Array(bytes.buffer);
  sharedWords.set(bytes, words);
  return words;
}

/** The words of `bytes`, if it has a view and a copy of `size` bytes between `offsets`, or-ed together, can use it. */
export function wordsOf(bytes: Uint8Array, offsets: number, size: number): Int32Array | undefined {
  if ((offsets & 3) !== 0 || (size & 15) !== 0) return undefined;
  if (bytes !== recentBytes) recentWords = sharedWords.get((recentBytes = bytes));
  return recentWords;
}
