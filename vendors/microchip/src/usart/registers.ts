import { partialRegister, Register, wordRegister } from "@cache-device/core/model";
import { command, flag, maskRegister } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x100;

/** Values of MR.USART_MODE, MR.USCLKS and MR.CHMODE. */
export const [SPI_HOST, DIVIDED_CLOCK, LOCAL_LOOPBACK] = [0xe, 1, 2];

/** A UART has the same registers at the same places, with fewer fields and no time-out. */
export const USART = {
  CR: partialRegister({
    name: "CR",
    offset: 0x00,
    fields: {
      RSTRX: command(2),
      RSTTX: command(3),
      RXEN: command(4),
      RXDIS: command(5),
      TXEN: command(6),
      TXDIS: command(7),
      STTTO: command(11),
      RETTO: command(15),
    },
  }),
  MR: partialRegister({
    name: "MR",
    offset: 0x04,
    fields: {
      USART_MODE: { lsb: 0, width: 4 },
      USCLKS: { lsb: 4, width: 2 },
      CHMODE: { lsb: 14, width: 2 },
      OVER: { lsb: 19 },
    },
  }),
  IER: maskRegister("IER", 0x08, "write-only"),
  IDR: maskRegister("IDR", 0x0c, "write-only"),
  IMR: maskRegister("IMR", 0x10, "read-only"),
  CSR: new Register({
    name: "CSR",
    offset: 0x14,
    fields: { RXRDY: flag(0), TXRDY: flag(1), TIMEOUT: flag(8), TXEMPTY: flag(9) },
  }),
  RHR: wordRegister("RHR", 0x18),
  THR: partialRegister({ name: "THR", offset: 0x1c, fields: { TXCHR: { lsb: 0, width: 9 } } }),
  BRGR: partialRegister({
    name: "BRGR",
    offset: 0x20,
    fields: { CD: { lsb: 0, width: 16 }, FP: { lsb: 16, width: 3 } },
  }),
  RTOR: partialRegister({ name: "RTOR", offset: 0x24, fields: { TO: { lsb: 0, width: 17 } } }),
};

/** Registers that drivers set up, and that have no effect on the model. */
export const INERT = Object.entries({
  TTGR: 0x28,
  FIDI: 0x40,
  IF: 0x4c,
  MAN: 0x50,
  LINMR: 0x54,
  LINIR: 0x58,
  WPMR: 0xe4,
}).map(([name, offset]) => wordRegister(name, offset));
