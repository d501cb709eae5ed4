import { partialRegister, wordRegister, type Register } from "@cache-device/core/model";
import { status, sticky, strobe } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x100;
/** The transmitter and the receiver have the same registers, each in one half of the block. */
export const HALF_SIZE = 0x80;
export const FIFO_DEPTH = 32;

const perLine = (name: string, offset: number): Register[] =>
  [0, 1, 2, 3].map((line) => wordRegister(`${name}${line}`, offset + 4 * line));

/** The data register and the FIFO's pointers, for each of the four data lines. */
export const [DR, FR] = [perLine("DR", 0x20), perLine("FR", 0x40)];

/** The manual puts T or R before each name. */
export const SAI = {
  PARAM: wordRegister("PARAM", 0x04, 0x0005_0504),
  CSR: partialRegister({
    name: "CSR",
    offset: 0x08,
    fields: {
      // Each of these three has a bit for the watermark, and then one for a FIFO that has run empty or full.
      REQUEST_ENABLES: { lsb: 0, width: 2 },
      INTERRUPT_ENABLES: { lsb: 8, width: 2 },
      LEVEL_FLAGS: status(16, 2),
      ERRORS: sticky(18, 3),
      SR: { lsb: 24 },
      FR: strobe(25),
      ENABLE: { lsb: 31 },
    },
  }),
  CR1: partialRegister({ name: "CR1", offset: 0x0c, fields: { WATERMARK: { lsb: 0, width: 5 } } }),
  CR2: wordRegister("CR2", 0x10),
  CR3: partialRegister({ name: "CR3", offset: 0x14, fields: { LINES: { lsb: 16, width: 4 } } }),
  CR4: partialRegister({ name: "CR4", offset: 0x18, fields: { FRSZ: { lsb: 16, width: 5 } } }),
  CR5: wordRegister("CR5", 0x1c),
  MR: wordRegister("MR", 0x60),
};
