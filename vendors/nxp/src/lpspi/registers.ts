import { partialRegister, wordRegister } from "@cache-device/core/model";
import { status, sticky, strobe } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x4000;
export const FIFO_DEPTH = 16;

export const LPSPI = {
  VERID: wordRegister("VERID", 0x00),
  // Each byte is the logarithm of a FIFO's depth.
  PARAM: wordRegister("PARAM", 0x04, 0x0404),
  CR: partialRegister({
    name: "CR",
    offset: 0x10,
    fields: { MEN: { lsb: 0 }, RST: { lsb: 1 }, RTF: strobe(8), RRF: strobe(9) },
  }),
  SR: partialRegister({
    name: "SR",
    offset: 0x14,
    reset: 1,
    fields: {
      TDF: status(0),
      RDF: status(1),
      WCF: sticky(8),
      FCF: sticky(9),
      TCF: sticky(10),
      TEF: sticky(11),
      REF: sticky(12),
      DMF: sticky(13),
      MBF: status(24),
    },
  }),
  // Each bit enables the interrupt of the same bit of SR.
  IER: wordRegister("IER", 0x18),
  DER: partialRegister({ name: "DER", offset: 0x1c, fields: { TDDE: { lsb: 0 }, RDDE: { lsb: 1 } } }),
  CFGR0: wordRegister("CFGR0", 0x20),
  CFGR1: partialRegister({
    name: "CFGR1",
    offset: 0x24,
    fields: { MASTER: { lsb: 0 }, NOSTALL: { lsb: 3 } },
  }),
  DMR0: wordRegister("DMR0", 0x30),
  DMR1: wordRegister("DMR1", 0x34),
  CCR: partialRegister({ name: "CCR", offset: 0x40, fields: { SCKDIV: { lsb: 0, width: 8 } } }),
  FCR: partialRegister({
    name: "FCR",
    offset: 0x58,
    fields: { TXWATER: { lsb: 0, width: 4 }, RXWATER: { lsb: 16, width: 4 } },
  }),
  FSR: partialRegister({
    name: "FSR",
    offset: 0x5c,
    fields: { TXCOUNT: status(0, 5), RXCOUNT: status(16, 5) },
  }),
  TCR: partialRegister({
    name: "TCR",
    offset: 0x60,
    reset: 0x1f,
    fields: {
      FRAMESZ: { lsb: 0, width: 12 },
      TXMSK: { lsb: 18 },
      RXMSK: { lsb: 19 },
      CONTC: { lsb: 20 },
      CONT: { lsb: 21 },
      BYSW: { lsb: 22 },
      PRESCALE: { lsb: 27, width: 3 },
    },
  }),
  TDR: wordRegister("TDR", 0x64),
  RSR: partialRegister({ name: "RSR", offset: 0x70, reset: 2, fields: { RXEMPTY: status(1) } }),
  RDR: wordRegister("RDR", 0x74),
};
