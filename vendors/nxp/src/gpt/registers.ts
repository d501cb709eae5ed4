import { partialRegister, wordRegister } from "@cache-device/core/model";
import { sticky } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x4000;

export const GPT = {
  CR: partialRegister({
    name: "CR",
    offset: 0x00,
    fields: {
      EN: { lsb: 0 },
      ENMOD: { lsb: 1 },
      CLKSRC: { lsb: 6, width: 3 },
      FRR: { lsb: 9 },
      SWR: { lsb: 15 },
    },
  }),
  PR: partialRegister({
    name: "PR",
    offset: 0x04,
    fields: { PRESCALER: { lsb: 0, width: 12 }, PRESCALER24M: { lsb: 12, width: 4 } },
  }),
  SR: partialRegister({
    name: "SR",
    offset: 0x08,
    fields: { OF1: sticky(0), OF2: sticky(1), OF3: sticky(2), IF: sticky(3, 2), ROV: sticky(5) },
  }),
  // Each bit enables the interrupt of the same bit of SR.
  IR: wordRegister("IR", 0x0c),
  OCR1: wordRegister("OCR1", 0x10, 0xffff_ffff),
  OCR2: wordRegister("OCR2", 0x14, 0xffff_ffff),
  OCR3: wordRegister("OCR3", 0x18, 0xffff_ffff),
  CNT: wordRegister("CNT", 0x24),
};
