import { partialRegister, wordRegister } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x400;
/** Of each FIFO, in bytes. */
export const FIFO_SIZE = 4;

export const SPI = {
  CR1: partialRegister({
    name: "CR1",
    offset: 0x00,
    fields: {
      MSTR: { lsb: 2 },
      BR: { lsb: 3, width: 3 },
      SPE: { lsb: 6 },
      RXONLY: { lsb: 10 },
      BIDIOE: { lsb: 14 },
      BIDIMODE: { lsb: 15 },
    },
  }),
  CR2: partialRegister({
    name: "CR2",
    offset: 0x04,
    reset: 0x700,
    fields: {
      RXDMAEN: { lsb: 0 },
      TXDMAEN: { lsb: 1 },
      RXNEIE: { lsb: 6 },
      TXEIE: { lsb: 7 },
      DS: { lsb: 8, width: 4 },
      FRXTH: { lsb: 12 },
      LDMARX: { lsb: 13 },
    },
  }),
  SR: partialRegister({
    name: "SR",
    offset: 0x08,
    fields: {
      RXNE: { lsb: 0 },
      TXE: { lsb: 1 },
      BSY: { lsb: 7 },
      FRLVL: { lsb: 9, width: 2 },
      FTLVL: { lsb: 11, width: 2 },
    },
  }),
  DR: wordRegister("DR", 0x0c),
  I2SCFGR: partialRegister({
    name: "I2SCFGR",
    offset: 0x1c,
    fields: { DATLEN: { lsb: 1, width: 2 }, RECEIVER: { lsb: 8 }, I2SE: { lsb: 10 }, I2SMOD: { lsb: 11 } },
  }),
};

export const OTHER_REGISTERS = storedRegisters({ CRCPR: 0x10, RXCRCR: 0x14, TXCRCR: 0x18, I2SPR: 0x20 });
