import { partialRegister, wordRegister } from "@cache-device/core/model";
import { sticky } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x4000;

export const MCR = partialRegister({ name: "MCR", offset: 0x00, reset: 2, fields: { MDIS: { lsb: 1 } } });
/** The counts of channels 1 and 0, as one 64-bit number. */
export const LTMR64H = wordRegister("LTMR64H", 0xe0);
export const LTMR64L = wordRegister("LTMR64L", 0xe4);

export const CHANNEL_REGISTERS = [0, 1, 2, 3].map((number) => {
  const offset = 0x100 + 0x10 * number;
  return {
    LDVAL: wordRegister(`LDVAL${number}`, offset),
    CVAL: wordRegister(`CVAL${number}`, offset + 0x4),
    TCTRL: partialRegister({
      name: `TCTRL${number}`,
      offset: offset + 0x8,
      fields: { TEN: { lsb: 0 }, TIE: { lsb: 1 }, CHN: { lsb: 2 } },
    }),
    TFLG: partialRegister({ name: `TFLG${number}`, offset: offset + 0xc, fields: { TIF: sticky(0) } }),
  };
});
