import { Register, wordRegister } from "@cache-device/core/model";
import { flag, maskRegister } from "../support/fields.js";

export const CHANNELS = 24;
export const REGISTER_BLOCK_SIZE = 0x1000;
export const FIRST_CHANNEL = 0x50;
export const CHANNEL_SIZE = 0x40;

/** Values of CC.SAM and CC.DAM. Each does all that those before it do. */
export const ADDRESSING = { fixed: 0, incremented: 1, microblockStride: 2, dataStride: 3 };

export const CONTROL = {
  GTYPE: new Register({
    name: "GTYPE",
    offset: 0x00,
    reset: CHANNELS - 1,
    fields: { NB_CH: { lsb: 0, width: 5, access: "read-only" } },
  }),
  GCFG: wordRegister("GCFG", 0x04),
  GWAC: wordRegister("GWAC", 0x08),
  GIE: maskRegister("GIE", 0x0c, "write-only"),
  GID: maskRegister("GID", 0x10, "write-only"),
  GIM: maskRegister("GIM", 0x14, "read-only"),
  GIS: maskRegister("GIS", 0x18, "read-only"),
  GE: maskRegister("GE", 0x1c, "write-only"),
  GD: maskRegister("GD", 0x20, "write-only"),
  GS: maskRegister("GS", 0x24, "read-only"),
  GRS: maskRegister("GRS", 0x28, "read-write"),
  GWS: maskRegister("GWS", 0x2c, "read-write"),
  GRWS: maskRegister("GRWS", 0x30, "write-only"),
  GRWR: maskRegister("GRWR", 0x34, "write-only"),
  GSWR: maskRegister("GSWR", 0x38, "write-only"),
  GSWS: maskRegister("GSWS", 0x3c, "read-only"),
  GSWF: maskRegister("GSWF", 0x40, "write-only"),
};

/** Offsets count from the start of a channel's registers. */
export const CHANNEL = {
  CIE: maskRegister("CIE", 0x00, "write-only"),
  CID: maskRegister("CID", 0x04, "write-only"),
  CIM: maskRegister("CIM", 0x08, "read-only"),
  CIS: new Register({
    name: "CIS",
    offset: 0x0c,
    fields: { BIS: flag(0), LIS: flag(1), DIS: flag(2), FIS: flag(3), RBEIS: flag(4), WBEIS: flag(5) },
  }),
  CSA: wordRegister("CSA", 0x10),
  CDA: wordRegister("CDA", 0x14),
  CNDA: new Register({
    name: "CNDA",
    offset: 0x18,
    fields: { NDAIF: { lsb: 0 }, NDA: { lsb: 2, width: 30 } },
  }),
  CNDC: new Register({
    name: "CNDC",
    offset: 0x1c,
    fields: { NDE: { lsb: 0 }, NDSUP: { lsb: 1 }, NDDUP: { lsb: 2 }, NDVIEW: { lsb: 3, width: 2 } },
  }),
  CUBC: new Register({ name: "CUBC", offset: 0x20, fields: { UBLEN: { lsb: 0, width: 24 } } }),
  CBC: new Register({ name: "CBC", offset: 0x24, fields: { BLEN: { lsb: 0, width: 12 } } }),
  CC: new Register({
    name: "CC",
    offset: 0x28,
    fields: {
      TYPE: { lsb: 0 },
      MBSIZE: { lsb: 1, width: 2 },
      DSYNC: { lsb: 4 },
      PROT: { lsb: 5 },
      SWREQ: { lsb: 6 },
      MEMSET: { lsb: 7 },
      CSIZE: { lsb: 8, width: 3 },
      DWIDTH: { lsb: 11, width: 2 },
      SIF: { lsb: 13 },
      DIF: { lsb: 14 },
      SAM: { lsb: 16, width: 2 },
      DAM: { lsb: 18, width: 2 },
      INITD: flag(21),
      RDIP: flag(22),
      WRIP: flag(23),
      PERID: { lsb: 24, width: 7 },
    },
  }),
  CDS_MSP: new Register({
    name: "CDS_MSP",
    offset: 0x2c,
    fields: { SDS_MSP: { lsb: 0, width: 16 }, DDS_MSP: { lsb: 16, width: 16 } },
  }),
  // A stride has 24 bits, but drivers write a negative one as a whole word.
  CSUS: wordRegister("CSUS", 0x30),
  CDUS: wordRegister("CDUS", 0x34),
};

/** The second word of every descriptor: its block's CUBC, and the CNDC that fetches the descriptor after it. */
export const MICROBLOCK_CONTROL = new Register({
  name: "UBC",
  offset: 4,
  fields: { UBLEN: { lsb: 0, width: 24 }, CNDC: { lsb: 24, width: 5 } },
});
