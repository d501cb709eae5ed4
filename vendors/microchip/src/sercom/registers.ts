import { partialRegister, Register, wordRegister } from "@cache-device/core/model";
import { flag, narrowRegister } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x40;

/** Values of CTRLA.MODE. Below the first are the two of a USART. */
export const MODE = { spiClient: 2, spiHost: 3, i2cHost: 5 };
/** Bits 0 to 2 of INTFLAG have an interrupt each. A fourth is for errors, which the model never has. */
export const INTERRUPTS = 3;

/** The modes share their registers. The fields have a USART's names, but for those that only an I2C host has. */
export const SERCOM = {
  CTRLA: partialRegister({
    name: "CTRLA",
    offset: 0x00,
    fields: {
      SWRST: { lsb: 0, access: "write-only" },
      ENABLE: { lsb: 1 },
      MODE: { lsb: 2, width: 3 },
      SAMPR: { lsb: 13, width: 3 },
    },
  }),
  CTRLB: partialRegister({ name: "CTRLB", offset: 0x04, fields: { TXEN: { lsb: 16 }, RXEN: { lsb: 17 } } }),
  CTRLC: partialRegister({
    name: "CTRLC",
    offset: 0x08,
    fields: { DATA32B: { lsb: 24, width: 2, unmodelled: true } },
  }),
  BAUD: partialRegister({ name: "BAUD", offset: 0x0c, fields: { BAUD: { lsb: 0, width: 16 } } }),
  INTENCLR: narrowRegister("INTENCLR", 0x14, 8),
  INTENSET: narrowRegister("INTENSET", 0x16, 8),
  INTFLAG: new Register({
    name: "INTFLAG",
    offset: 0x18,
    size: 8,
    fields: {
      DRE: { lsb: 0, access: "write-1-to-clear" },
      TXC: { lsb: 1, access: "write-1-to-clear" },
      RXC: flag(2),
      OTHERS: { lsb: 3, width: 5, access: "write-1-to-clear" },
    },
  }),
  STATUS: narrowRegister("STATUS", 0x1a, 16),
  SYNCBUSY: wordRegister("SYNCBUSY", 0x1c),
  LENGTH: narrowRegister("LENGTH", 0x22, 16),
  ADDR: wordRegister("ADDR", 0x24),
  DATA: wordRegister("DATA", 0x28),
  DBGCTRL: narrowRegister("DBGCTRL", 0x30, 8),
};

/** What an I2C host's STATUS reads: the bus is idle, and no client has acknowledged. */
export const I2C_STATUS = 0x14;
