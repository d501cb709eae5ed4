/** Without the frame check sequence. */
export const MIN_FRAME_SIZE = 60;
export const FCS_SIZE = 4;

const CRC32_POLYNOMIAL = 0xedb8_8320;

/** The parts in a row, with zeros after them up to `size`. */
export function joined(parts: readonly Uint8Array[], size = 0): Uint8Array {
  const bytes = new Uint8Array(
    Math.max(
      size,
      parts.reduce((sum, { length }) => sum + length, 0),
    ),
  );
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

export function withCheckSequence(frame: Uint8Array): Uint8Array {
  let crc = -1;
  for (const byte of frame) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC32_POLYNOMIAL : 0);
  }
  return joined([frame, Uint8Array.from({ length: FCS_SIZE }, (_, index) => ~crc >>> (8 * index))]);
}
