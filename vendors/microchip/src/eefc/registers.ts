import { partialRegister, Register, wordRegister } from "@cache-device/core/model";
import { flag } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x100;

/** Values of FCR.FCMD, and the FCR.FKEY that makes one run. */
export const COMMAND = {
  eraseAll: 0x05,
  erasePages: 0x07,
  setGpnvmBit: 0x0b,
  clearGpnvmBit: 0x0c,
  getGpnvmBits: 0x0d,
  eraseSector: 0x11,
};
export const COMMAND_KEY = 0x5a;

export const EEFC = {
  FMR: partialRegister({ name: "FMR", offset: 0x00, fields: { FRDY: { lsb: 0 } } }),
  FCR: new Register({
    name: "FCR",
    offset: 0x04,
    fields: {
      FCMD: { lsb: 0, width: 8, access: "write-only" },
      FARG: { lsb: 8, width: 16, access: "write-only" },
      FKEY: { lsb: 24, width: 8, access: "write-only" },
    },
  }),
  FSR: new Register({ name: "FSR", offset: 0x08, reset: 1, fields: { FRDY: flag(0), FCMDE: flag(1) } }),
  FRR: wordRegister("FRR", 0x0c),
  WPMR: wordRegister("WPMR", 0xe4),
};
