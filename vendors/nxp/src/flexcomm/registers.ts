import { partialRegister, wordRegister } from "@cache-device/core/model";
import { status, sticky, strobe } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x1000;
/** The offsets of the I2C slave and of I2S, which have no model. */
export const UNMODELLED = { start: 0x82c, end: 0xe00 };

/** The values of PSELID.PERSEL that have a model. */
export const FUNCTIONS = { usart: 1, spi: 2, i2c: 3 };

/** What all of a Flexcomm's functions share. */
export const COMMON = {
  FIFOCFG: partialRegister({
    name: "FIFOCFG",
    offset: 0xe00,
    fields: {
      ENABLETX: { lsb: 0 },
      ENABLERX: { lsb: 1 },
      SIZE: status(4, 2),
      DMATX: { lsb: 12 },
      DMARX: { lsb: 13 },
      EMPTYTX: strobe(16),
      EMPTYRX: strobe(17),
    },
  }),
  FIFOSTAT: partialRegister({
    name: "FIFOSTAT",
    offset: 0xe04,
    fields: {
      TXERR: sticky(0),
      RXERR: sticky(1),
      PERINT: status(3),
      TXEMPTY: status(4),
      TXNOTFULL: status(5),
      RXNOTEMPTY: status(6),
      RXFULL: status(7),
      TXLVL: status(8, 5),
      RXLVL: status(16, 5),
    },
  }),
  FIFOTRIG: partialRegister({
    name: "FIFOTRIG",
    offset: 0xe08,
    fields: {
      TXLVLENA: { lsb: 0 },
      RXLVLENA: { lsb: 1 },
      TXLVL: { lsb: 8, width: 4 },
      RXLVL: { lsb: 16, width: 4 },
    },
  }),
  FIFOINTENSET: wordRegister("FIFOINTENSET", 0xe10),
  FIFOINTENCLR: wordRegister("FIFOINTENCLR", 0xe14),
  FIFOINTSTAT: partialRegister({
    name: "FIFOINTSTAT",
    offset: 0xe18,
    fields: { TXERR: status(0), RXERR: status(1), TXLVL: status(2), RXLVL: status(3), PERINT: status(4) },
  }),
  FIFOWR: partialRegister({
    name: "FIFOWR",
    offset: 0xe20,
    // All but the data are the SPI's.
    fields: {
      TXDATA: { lsb: 0, width: 16 },
      EOT: { lsb: 20 },
      RXIGNORE: { lsb: 22 },
      LEN: { lsb: 24, width: 4 },
    },
  }),
  FIFORD: wordRegister("FIFORD", 0xe30),
  FIFORDNOPOP: wordRegister("FIFORDNOPOP", 0xe40),
  FIFOSIZE: wordRegister("FIFOSIZE", 0xe48),
  PSELID: partialRegister({
    name: "PSELID",
    offset: 0xff8,
    reset: 0xf0,
    fields: { PERSEL: { lsb: 0, width: 3 }, LOCK: { lsb: 3 }, PRESENT: status(4, 4) },
  }),
};

export const USART = {
  CFG: partialRegister({ name: "CFG", offset: 0x00, fields: { ENABLE: { lsb: 0 }, LOOP: { lsb: 15 } } }),
  CTL: wordRegister("CTL", 0x04),
  STAT: partialRegister({
    name: "STAT",
    offset: 0x08,
    fields: {
      RXIDLE: status(1),
      TXIDLE: status(3),
      CTS: status(4),
      DELTACTS: sticky(5),
      DELTARXBRK: sticky(11),
      START: sticky(12),
      ERRORS: sticky(13, 4),
    },
  }),
  INTENSET: wordRegister("INTENSET", 0x0c),
  INTENCLR: wordRegister("INTENCLR", 0x10),
  BRG: partialRegister({ name: "BRG", offset: 0x20, fields: { BRGVAL: { lsb: 0, width: 16 } } }),
  INTSTAT: wordRegister("INTSTAT", 0x24),
  OSR: partialRegister({ name: "OSR", offset: 0x28, reset: 0xf, fields: { OSRVAL: { lsb: 0, width: 4 } } }),
  ADDR: wordRegister("ADDR", 0x2c),
};

export const SPI = {
  CFG: partialRegister({
    name: "SPI.CFG",
    offset: 0x400,
    fields: { ENABLE: { lsb: 0 }, MASTER: { lsb: 2 } },
  }),
  DLY: wordRegister("SPI.DLY", 0x404),
  STAT: partialRegister({
    name: "SPI.STAT",
    offset: 0x408,
    fields: {
      SSA: sticky(4),
      SSD: sticky(5),
      STALLED: status(6),
      ENDTRANSFER: strobe(7),
      MSTIDLE: status(8),
    },
  }),
  INTENSET: wordRegister("SPI.INTENSET", 0x40c),
  INTENCLR: wordRegister("SPI.INTENCLR", 0x410),
  DIV: partialRegister({ name: "SPI.DIV", offset: 0x424, fields: { DIVVAL: { lsb: 0, width: 16 } } }),
  INTSTAT: wordRegister("SPI.INTSTAT", 0x428),
};

/** The master's registers. */
export const I2C = {
  CFG: partialRegister({ name: "I2C.CFG", offset: 0x800, fields: { MSTEN: { lsb: 0 } } }),
  STAT: partialRegister({
    name: "I2C.STAT",
    offset: 0x804,
    reset: 1,
    fields: { MSTPENDING: status(0), MSTSTATE: status(1, 3), OTHERS: sticky(4, 28) },
  }),
  INTENSET: wordRegister("I2C.INTENSET", 0x808),
  INTENCLR: wordRegister("I2C.INTENCLR", 0x80c),
  TIMEOUT: wordRegister("I2C.TIMEOUT", 0x810),
  CLKDIV: wordRegister("I2C.CLKDIV", 0x814),
  INTSTAT: wordRegister("I2C.INTSTAT", 0x818),
  MSTCTL: partialRegister({
    name: "I2C.MSTCTL",
    offset: 0x820,
    fields: { MSTCONTINUE: strobe(0), MSTSTART: strobe(1), MSTSTOP: strobe(2), MSTDMA: { lsb: 3 } },
  }),
  MSTTIME: wordRegister("I2C.MSTTIME", 0x824),
  MSTDAT: wordRegister("I2C.MSTDAT", 0x828),
};
