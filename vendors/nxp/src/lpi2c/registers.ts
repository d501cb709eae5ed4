import { partialRegister, wordRegister } from "@cache-device/core/model";
import { status, sticky, strobe } from "../support/fields.js";

/** The master's registers. Those of the slave, which has no model, come after them. */
export const REGISTER_BLOCK_SIZE = 0x100;
export const FIFO_DEPTH = 4;

/** The values of MTDR.CMD. All greater ones are kinds of start. */
export const COMMAND = { transmit: 0, receive: 1, stop: 2, discard: 3 };

export const LPI2C = {
  PARAM: wordRegister("PARAM", 0x04, 0x0202),
  MCR: partialRegister({
    name: "MCR",
    offset: 0x10,
    fields: { MEN: { lsb: 0 }, RST: { lsb: 1 }, RTF: strobe(8), RRF: strobe(9) },
  }),
  MSR: partialRegister({
    name: "MSR",
    offset: 0x14,
    reset: 1,
    fields: {
      TDF: status(0),
      RDF: status(1),
      EPF: sticky(8),
      SDF: sticky(9),
      ERRORS: sticky(10, 5),
      MBF: status(24),
      BBF: status(25),
    },
  }),
  MIER: wordRegister("MIER", 0x18),
  MDER: wordRegister("MDER", 0x1c),
  MCFGR0: wordRegister("MCFGR0", 0x20),
  MCFGR1: partialRegister({ name: "MCFGR1", offset: 0x24, fields: { AUTOSTOP: { lsb: 8 } } }),
  MCFGR2: wordRegister("MCFGR2", 0x28),
  MCFGR3: wordRegister("MCFGR3", 0x2c),
  MDMR: wordRegister("MDMR", 0x40),
  MCCR0: wordRegister("MCCR0", 0x48),
  MCCR1: wordRegister("MCCR1", 0x50),
  MFCR: partialRegister({
    name: "MFCR",
    offset: 0x58,
    fields: { TXWATER: { lsb: 0, width: 2 }, RXWATER: { lsb: 16, width: 2 } },
  }),
  MFSR: partialRegister({
    name: "MFSR",
    offset: 0x5c,
    fields: { TXCOUNT: status(0, 3), RXCOUNT: status(16, 3) },
  }),
  MTDR: partialRegister({
    name: "MTDR",
    offset: 0x60,
    fields: { DATA: { lsb: 0, width: 8 }, CMD: { lsb: 8, width: 3 } },
  }),
  MRDR: partialRegister({ name: "MRDR", offset: 0x70, fields: { DATA: status(0, 8), RXEMPTY: status(14) } }),
};
