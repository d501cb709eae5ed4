import { partialRegister, Register, wordRegister } from "@cache-device/core/model";
import { command, flag, maskRegister } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x100;

export const SPI = {
  CR: partialRegister({
    name: "CR",
    offset: 0x00,
    fields: { SPIEN: command(0), SPIDIS: command(1), SWRST: command(7) },
  }),
  MR: partialRegister({ name: "MR", offset: 0x04, fields: { MSTR: { lsb: 0 }, PCS: { lsb: 16, width: 4 } } }),
  RDR: wordRegister("RDR", 0x08),
  TDR: partialRegister({ name: "TDR", offset: 0x0c, fields: { TD: { lsb: 0, width: 16 } } }),
  SR: new Register({
    name: "SR",
    offset: 0x10,
    fields: { RDRF: flag(0), TDRE: flag(1), TXEMPTY: flag(9), SPIENS: flag(16) },
  }),
  IER: maskRegister("IER", 0x14, "write-only"),
  IDR: maskRegister("IDR", 0x18, "write-only"),
  IMR: maskRegister("IMR", 0x1c, "read-only"),
  WPMR: wordRegister("WPMR", 0xe4),
};

/** Each chip select has its own word length and clock divider. */
export const CHIP_SELECTS = [0, 1, 2, 3].map((number) =>
  partialRegister({
    name: `CSR${number}`,
    offset: 0x30 + 4 * number,
    fields: { BITS: { lsb: 4, width: 4 }, SCBR: { lsb: 8, width: 8 } },
  }),
);
