import { partialRegister, wordRegister } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x400;

const flag = (lsb: number) => ({ lsb, access: "read-only" }) as const;

export const I2C = {
  CR1: partialRegister({
    name: "CR1",
    offset: 0x00,
    fields: {
      PE: { lsb: 0 },
      TXIE: { lsb: 1 },
      RXIE: { lsb: 2 },
      STOPIE: { lsb: 5 },
      TCIE: { lsb: 6 },
      TXDMAEN: { lsb: 14 },
      RXDMAEN: { lsb: 15 },
    },
  }),
  CR2: partialRegister({
    name: "CR2",
    offset: 0x04,
    fields: {
      RD_WRN: { lsb: 10 },
      START: { lsb: 13, access: "write-only" },
      STOP: { lsb: 14, access: "write-only" },
      NBYTES: { lsb: 16, width: 8 },
      RELOAD: { lsb: 24 },
      AUTOEND: { lsb: 25 },
    },
  }),
  TIMINGR: partialRegister({
    name: "TIMINGR",
    offset: 0x10,
    fields: { SCLL: { lsb: 0, width: 8 }, SCLH: { lsb: 8, width: 8 }, PRESC: { lsb: 28, width: 4 } },
  }),
  ISR: partialRegister({
    name: "ISR",
    offset: 0x18,
    reset: 1,
    fields: {
      TXE: flag(0),
      TXIS: flag(1),
      RXNE: flag(2),
      STOPF: flag(5),
      TC: flag(6),
      TCR: flag(7),
      BUSY: flag(15),
    },
  }),
  ICR: partialRegister({ name: "ICR", offset: 0x1c, fields: { STOPCF: { lsb: 5, access: "write-only" } } }),
  RXDR: wordRegister("RXDR", 0x24),
  TXDR: wordRegister("TXDR", 0x28),
};

export const OTHER_REGISTERS = storedRegisters({ OAR1: 0x08, OAR2: 0x0c, TIMEOUTR: 0x14, PECR: 0x20 });
