import { partialRegister, Register, wordRegister, type FieldDefinition } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x1400;
/** By the value of MACMDIOAR.MOC. */
export const MDIO_OPERATION = { write: 1, read: 3 } as const;

const trigger = (lsb: number): FieldDefinition => ({ lsb, access: "trigger" });
const flag = (lsb: number): FieldDefinition => ({ lsb, access: "write-1-to-clear" });
const status = (lsb: number, width = 1): FieldDefinition => ({ lsb, width, access: "read-only" });

function statusWord(name: string, offset: number, reset = 0): Register {
  return new Register({ name, offset, reset, fields: { [name]: status(0, 32) } });
}

/** The address of a descriptor. */
function pointer(name: string, offset: number, field: string): Register {
  return new Register({ name, offset, fields: { [field]: { lsb: 2, width: 30 } } });
}

/** The addresses that the MAC takes for its own. The first is always enabled. */
export const MAC_ADDRESSES = [0, 1, 2, 3].map((index) => ({
  high: partialRegister({
    name: `MACA${index}HR`,
    offset: 0x300 + 8 * index,
    reset: index === 0 ? 0x8000_ffff : 0xffff,
    fields: { ADDRHI: { lsb: 0, width: 16 }, AE: index === 0 ? status(31) : { lsb: 31 } },
  }),
  low: wordRegister(`MACA${index}LR`, 0x304 + 8 * index, 0xffff_ffff),
}));

export const MAC = {
  MACCR: partialRegister({
    name: "MACCR",
    offset: 0x000,
    fields: {
      RE: { lsb: 0 },
      TE: { lsb: 1 },
      LM: { lsb: 12 },
      ACS: { lsb: 20 },
      CST: { lsb: 21 },
    },
  }),
  MACPFR: partialRegister({
    name: "MACPFR",
    offset: 0x008,
    fields: {
      PR: { lsb: 0 },
      HUC: { lsb: 1 },
      HMC: { lsb: 2 },
      PM: { lsb: 4 },
      DBF: { lsb: 5 },
      RA: { lsb: 31 },
    },
  }),
  MACVR: statusWord("MACVR", 0x110, 0x3041),
  MACMDIOAR: partialRegister({
    name: "MACMDIOAR",
    offset: 0x200,
    fields: {
      MB: trigger(0),
      MOC: { lsb: 2, width: 2 },
      RDA: { lsb: 16, width: 5 },
      PA: { lsb: 21, width: 5 },
    },
  }),
  MACMDIODR: partialRegister({ name: "MACMDIODR", offset: 0x204, fields: { MD: { lsb: 0, width: 16 } } }),
  MACTSCR: partialRegister({
    name: "MACTSCR",
    offset: 0xb00,
    fields: { TSINIT: trigger(2), TSUPDT: trigger(3), TSADDREG: trigger(5) },
  }),
  MTLTQOMR: partialRegister({
    name: "MTLTQOMR",
    offset: 0xd00,
    reset: 0x0007_0008,
    fields: { FTQ: trigger(0) },
  }),
  MTLRQOMR: wordRegister("MTLRQOMR", 0xd30, 0x0070_0000),
};

export const DMA = {
  DMAMR: partialRegister({ name: "DMAMR", offset: 0x1000, fields: { SWR: trigger(0) } }),
  DMAISR: new Register({ name: "DMAISR", offset: 0x1008, fields: { DMACIS: status(0) } }),
  DMADSR: new Register({ name: "DMADSR", offset: 0x100c, fields: { RPS: status(8, 4), TPS: status(12, 4) } }),
  DMACCR: partialRegister({ name: "DMACCR", offset: 0x1100, fields: { DSL: { lsb: 18, width: 3 } } }),
  DMACTCR: partialRegister({ name: "DMACTCR", offset: 0x1104, fields: { ST: { lsb: 0 } } }),
  DMACRCR: partialRegister({
    name: "DMACRCR",
    offset: 0x1108,
    fields: { SR: { lsb: 0 }, RBSZ: { lsb: 1, width: 14 } },
  }),
  DMACTDLAR: pointer("DMACTDLAR", 0x1114, "TDESLA"),
  DMACRDLAR: pointer("DMACRDLAR", 0x111c, "RDESLA"),
  DMACTDTPR: pointer("DMACTDTPR", 0x1120, "TDT"),
  DMACRDTPR: pointer("DMACRDTPR", 0x1128, "RDT"),
  DMACTDRLR: new Register({ name: "DMACTDRLR", offset: 0x112c, fields: { TDRL: { lsb: 0, width: 10 } } }),
  DMACRDRLR: new Register({ name: "DMACRDRLR", offset: 0x1130, fields: { RDRL: { lsb: 0, width: 10 } } }),
  /** It has the enables at the bits of DMACSR's flags. */
  DMACIER: wordRegister("DMACIER", 0x1134),
  DMACRIWTR: new Register({ name: "DMACRIWTR", offset: 0x1138, fields: { RWT: { lsb: 0, width: 8 } } }),
  DMACCATDR: statusWord("DMACCATDR", 0x1144),
  DMACCARDR: statusWord("DMACCARDR", 0x114c),
  DMACSR: new Register({
    name: "DMACSR",
    offset: 0x1160,
    fields: {
      TI: flag(0),
      TPS: flag(1),
      TBU: flag(2),
      RI: flag(6),
      RBU: flag(7),
      RPS: flag(8),
      FBE: flag(12),
      AIS: flag(14),
      NIS: flag(15),
      TEB: status(16, 3),
      REB: status(19, 3),
    },
  }),
};

/** Those that drivers set up, and that change nothing in the model. */
const STORED = storedRegisters({
  ...{ MACECR: 0x004, MACWTR: 0x00c, MACHT0R: 0x010, MACHT1R: 0x014, MACVTR: 0x050, MACVIR: 0x060 },
  ...{ MACTFCR: 0x070, MACRFCR: 0x090, MACIER: 0x0b4, MAC1USTCR: 0x0dc, MMCRIMR: 0x70c, MMCTIMR: 0x710 },
  ...{ MACSSIR: 0xb04, MACTSAR: 0xb18, MTLOMR: 0xc00, DMASBMR: 0x1004 },
});

export const REGISTERS: readonly Register[] = [
  ...Object.values(MAC),
  ...MAC_ADDRESSES.flatMap(({ high, low }) => [high, low]),
  ...Object.values(DMA),
  ...STORED,
];
