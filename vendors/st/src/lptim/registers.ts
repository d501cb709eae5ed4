import { partialRegister, wordRegister } from "@cache-device/core/model";

export const REGISTER_BLOCK_SIZE = 0x400;

/** ICR and IER have each flag at the same bit as ISR. */
export const LPTIM = {
  ISR: partialRegister({
    name: "ISR",
    offset: 0x00,
    fields: {
      CMPM: { lsb: 0, access: "read-only" },
      ARRM: { lsb: 1, access: "read-only" },
      CMPOK: { lsb: 3, access: "read-only" },
      ARROK: { lsb: 4, access: "read-only" },
    },
  }),
  ICR: partialRegister({
    name: "ICR",
    offset: 0x04,
    fields: { FLAGS: { lsb: 0, width: 7, access: "write-only" } },
  }),
  IER: wordRegister("IER", 0x08),
  CFGR: partialRegister({ name: "CFGR", offset: 0x0c, fields: { PRESC: { lsb: 9, width: 3 } } }),
  CR: partialRegister({
    name: "CR",
    offset: 0x10,
    fields: {
      ENABLE: { lsb: 0 },
      SNGSTRT: { lsb: 1, access: "write-only" },
      CNTSTRT: { lsb: 2, access: "write-only" },
      COUNTRST: { lsb: 3, access: "write-only" },
    },
  }),
  CMP: wordRegister("CMP", 0x14),
  ARR: wordRegister("ARR", 0x18, 1),
  CNT: wordRegister("CNT", 0x1c),
  CFGR2: wordRegister("CFGR2", 0x24),
};
