import { partialRegister, wordRegister } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x400;
/** Block A's registers start here, and block B's follow. */
export const FIRST_BLOCK = 0x04;
export const BLOCK_STRIDE = 0x20;
export const FIFO_DEPTH = 8;

/** A block's registers, at offsets from its first. */
export const BLOCK = {
  CR1: partialRegister({
    name: "CR1",
    offset: 0x00,
    reset: 0x40,
    fields: {
      RECEIVER: { lsb: 0 },
      SLAVE: { lsb: 1 },
      SYNCEN: { lsb: 10, width: 2 },
      MONO: { lsb: 12 },
      SAIEN: { lsb: 16 },
      DMAEN: { lsb: 17 },
      NODIV: { lsb: 19 },
      MCKDIV: { lsb: 20, width: 6 },
      OSR: { lsb: 26 },
    },
  }),
  CR2: partialRegister({ name: "CR2", offset: 0x04, fields: { FFLUSH: { lsb: 3, access: "write-only" } } }),
  FRCR: partialRegister({ name: "FRCR", offset: 0x08, reset: 0x7, fields: { FRL: { lsb: 0, width: 8 } } }),
  SLOTR: partialRegister({
    name: "SLOTR",
    offset: 0x0c,
    fields: { NBSLOT: { lsb: 8, width: 4 }, SLOTEN: { lsb: 16, width: 16 } },
  }),
  IMR: partialRegister({ name: "IMR", offset: 0x10, fields: { FREQIE: { lsb: 3 } } }),
  SR: partialRegister({
    name: "SR",
    offset: 0x14,
    fields: { FREQ: { lsb: 3 }, FLVL: { lsb: 16, width: 3 } },
  }),
  CLRFR: wordRegister("CLRFR", 0x18),
  DR: wordRegister("DR", 0x1c),
};

export const SHARED_REGISTERS = storedRegisters({ GCR: 0x00, PDMCR: 0x44, PDMDLY: 0x48 });

/** The value of CR1.SYNCEN with which a block takes its clock from the other. */
export const SYNCHRONOUS = 1;
