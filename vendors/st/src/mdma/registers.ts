import {
  flagFields,
  partialRegister,
  Register,
  wordRegister,
  type FieldAccess,
  type FieldDefinition,
} from "@cache-device/core/model";

export const REGISTER_BLOCK_SIZE = 0x1000;
export const CHANNELS = 16;
export const FIRST_CHANNEL = 0x40;
export const CHANNEL_STRIDE = 0x40;

/** What one request moves, by the value of CTCR.TRGM. */
export const TRIGGER_MODE = { buffer: 0, block: 1, repeatedBlock: 2, list: 3 } as const;
/** How an item is fitted to a destination of another size, by the value of CTCR.PAM. 0 is as an unsigned number. */
export const ALIGNMENT = { signed: 1, left: 2 } as const;
/** By the value of CTCR.SINC or DINC. */
export const DIRECTIONS = [0, 0, 1, -1] as const;

export const GISR0 = new Register({
  name: "GISR0",
  offset: 0x00,
  fields: flagFields("GIF", CHANNELS, "read-only"),
});

const bit = (lsb: number, access: FieldAccess): FieldDefinition => ({ lsb, access });
const status = (lsb: number): FieldDefinition => bit(lsb, "read-only");
const command = (lsb: number): FieldDefinition => bit(lsb, "write-only");

/** A channel's registers, at offsets from its first. */
export const CHANNEL = {
  CISR: new Register({
    name: "CISR",
    offset: 0x00,
    fields: {
      TEIF: status(0),
      CTCIF: status(1),
      BRTIF: status(2),
      BTIF: status(3),
      TCIF: status(4),
      CRQA: status(16),
    },
  }),
  CIFCR: new Register({
    name: "CIFCR",
    offset: 0x04,
    fields: {
      CTEIF: command(0),
      CCTCIF: command(1),
      CBRTIF: command(2),
      CBTIF: command(3),
      CLTCIF: command(4),
    },
  }),
  CESR: new Register({
    name: "CESR",
    offset: 0x08,
    fields: { TED: status(7), TELD: status(8), TEMD: status(9), ASE: status(10), BSE: status(11) },
  }),
  CCR: partialRegister({
    name: "CCR",
    offset: 0x0c,
    fields: {
      EN: { lsb: 0 },
      TEIE: { lsb: 1 },
      CTCIE: { lsb: 2 },
      BRTIE: { lsb: 3 },
      BTIE: { lsb: 4 },
      TCIE: { lsb: 5 },
      BEX: { lsb: 12 },
      HEX: { lsb: 13 },
      WEX: { lsb: 14 },
      SWRQ: command(16),
    },
  }),
  CTCR: partialRegister({
    name: "CTCR",
    offset: 0x10,
    fields: {
      SINC: { lsb: 0, width: 2 },
      DINC: { lsb: 2, width: 2 },
      SSIZE: { lsb: 4, width: 2 },
      DSIZE: { lsb: 6, width: 2 },
      SINCOS: { lsb: 8, width: 2 },
      DINCOS: { lsb: 10, width: 2 },
      TLEN: { lsb: 18, width: 7 },
      PKE: { lsb: 25 },
      PAM: { lsb: 26, width: 2 },
      TRGM: { lsb: 28, width: 2 },
      SWRM: { lsb: 30 },
    },
  }),
  CBNDTR: new Register({
    name: "CBNDTR",
    offset: 0x14,
    fields: {
      BNDT: { lsb: 0, width: 17 },
      BRSUM: { lsb: 18 },
      BRDUM: { lsb: 19 },
      BRC: { lsb: 20, width: 12 },
    },
  }),
  CSAR: wordRegister("CSAR", 0x18),
  CDAR: wordRegister("CDAR", 0x1c),
  CBRUR: new Register({
    name: "CBRUR",
    offset: 0x20,
    fields: { SUV: { lsb: 0, width: 16 }, DUV: { lsb: 16, width: 16 } },
  }),
  CLAR: wordRegister("CLAR", 0x24),
  CTBR: new Register({
    name: "CTBR",
    offset: 0x28,
    fields: { TSEL: { lsb: 0, width: 8 }, SBUS: { lsb: 16 }, DBUS: { lsb: 17 } },
  }),
  CMAR: wordRegister("CMAR", 0x30),
  CMDR: wordRegister("CMDR", 0x34),
};

/** The registers that a node of a list loads. It has them at their offsets from CTCR. */
export const NODE_REGISTERS: readonly Register[] = Object.values(CHANNEL).filter(
  ({ offset }) => offset >= CHANNEL.CTCR.offset,
);
export const NODE_ALIGNMENT = 8;
