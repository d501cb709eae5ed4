import { partialRegister, wordRegister } from "@cache-device/core/model";
import { status, sticky, strobe } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x4000;
export const FIFO_DEPTH = 4;

export const LPUART = {
  VERID: wordRegister("VERID", 0x00, 0x0401_0003),
  PARAM: wordRegister("PARAM", 0x04, 0x0202),
  GLOBAL: partialRegister({ name: "GLOBAL", offset: 0x08, fields: { RST: { lsb: 1 } } }),
  PINCFG: wordRegister("PINCFG", 0x0c),
  BAUD: partialRegister({
    name: "BAUD",
    offset: 0x10,
    reset: 0x0f00_0004,
    fields: {
      SBR: { lsb: 0, width: 13 },
      RDMAE: { lsb: 21 },
      TDMAE: { lsb: 23 },
      OSR: { lsb: 24, width: 5 },
    },
  }),
  STAT: partialRegister({
    name: "STAT",
    offset: 0x14,
    reset: 0x00c0_0000,
    fields: {
      MATCHES_AND_ERRORS: sticky(14, 6),
      IDLE: sticky(20),
      RDRF: status(21),
      TC: status(22),
      TDRE: status(23),
      RAF: status(24),
      EDGE_AND_BREAK: sticky(30, 2),
    },
  }),
  CTRL: partialRegister({
    name: "CTRL",
    offset: 0x18,
    fields: {
      LOOPS: { lsb: 7 },
      RE: { lsb: 18 },
      TE: { lsb: 19 },
      ILIE: { lsb: 20 },
      RIE: { lsb: 21 },
      TCIE: { lsb: 22 },
      TIE: { lsb: 23 },
    },
  }),
  DATA: partialRegister({
    name: "DATA",
    offset: 0x1c,
    fields: { DATA: { lsb: 0, width: 8 }, RXEMPT: status(12) },
  }),
  MATCH: wordRegister("MATCH", 0x20),
  MODIR: wordRegister("MODIR", 0x24),
  FIFO: partialRegister({
    name: "FIFO",
    offset: 0x28,
    reset: 0x00c0_0011,
    fields: {
      RXFIFOSIZE: status(0, 3),
      RXFE: { lsb: 3 },
      TXFIFOSIZE: status(4, 3),
      TXFE: { lsb: 7 },
      RXIDEN: { lsb: 10, width: 3 },
      RXFLUSH: strobe(14),
      TXFLUSH: strobe(15),
      RXUF: sticky(16),
      TXOF: sticky(17),
      RXEMPT: status(22),
      TXEMPT: status(23),
    },
  }),
  WATER: partialRegister({
    name: "WATER",
    offset: 0x2c,
    fields: {
      TXWATER: { lsb: 0, width: 2 },
      TXCOUNT: status(8, 3),
      RXWATER: { lsb: 16, width: 2 },
      RXCOUNT: status(24, 3),
    },
  }),
};
