import { partialRegister, Register, wordRegister } from "@cache-device/core/model";
import { flag, narrowRegister } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x30;
export const [BLOCK_SIZE, QUAD_WORD_SIZE] = [8192, 16];

/** Values of CTRLB.CMD, and the CTRLB.CMDEX that makes one run. */
export const COMMAND = {
  erasePage: 0x00,
  eraseBlock: 0x01,
  writePage: 0x03,
  writeQuadWord: 0x04,
  clearPageBuffer: 0x15,
  swapBanks: 0x17,
};
export const COMMAND_KEY = 0xa5;
/** By CTRLA.WMODE: a store that ends so many aligned bytes writes them. The first mode is manual. */
export const AUTOMATIC_WRITE_SIZES = [undefined, 8, 16, 512];

export const NVMCTRL = {
  CTRLA: partialRegister({
    name: "CTRLA",
    offset: 0x00,
    size: 16,
    reset: 4,
    fields: { WMODE: { lsb: 4, width: 2 } },
  }),
  CTRLB: new Register({
    name: "CTRLB",
    offset: 0x04,
    size: 16,
    fields: {
      CMD: { lsb: 0, width: 7, access: "write-only" },
      CMDEX: { lsb: 8, width: 8, access: "write-only" },
    },
  }),
  PARAM: new Register({
    name: "PARAM",
    offset: 0x08,
    reset: 0x6_0000,
    fields: {
      NVMP: { lsb: 0, width: 16, access: "read-only" },
      PSZ: { lsb: 16, width: 3, access: "read-only" },
    },
  }),
  INTENCLR: narrowRegister("INTENCLR", 0x0c, 16),
  INTENSET: narrowRegister("INTENSET", 0x0e, 16),
  INTFLAG: new Register({
    name: "INTFLAG",
    offset: 0x10,
    size: 16,
    fields: {
      DONE: { lsb: 0, access: "write-1-to-clear" },
      ADDRE: { lsb: 1, access: "write-1-to-clear" },
      PROGE: { lsb: 2, access: "write-1-to-clear" },
      OTHERS: { lsb: 3, width: 13, access: "write-1-to-clear" },
    },
  }),
  STATUS: partialRegister({
    name: "STATUS",
    offset: 0x12,
    size: 16,
    reset: 0x11,
    fields: { READY: flag(0), LOAD: flag(2), AFIRST: flag(4) },
  }),
  ADDR: new Register({ name: "ADDR", offset: 0x14, fields: { ADDR: { lsb: 0, width: 24 } } }),
  // A set bit is a region that is not locked.
  RUNLOCK: wordRegister("RUNLOCK", 0x18, 0xffff_ffff),
  DBGCTRL: narrowRegister("DBGCTRL", 0x28, 8),
  SEECFG: narrowRegister("SEECFG", 0x2a, 8),
};
