import { partialRegister, wordRegister } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x400;

export const ADC = {
  SR: partialRegister({
    name: "SR",
    offset: 0x00,
    fields: { EOC: { lsb: 1 }, JEOC: { lsb: 2 }, STRT: { lsb: 4 } },
  }),
  CR1: partialRegister({
    name: "CR1",
    offset: 0x04,
    fields: { EOCIE: { lsb: 5 }, JEOCIE: { lsb: 7 }, SCAN: { lsb: 8 }, RES: { lsb: 24, width: 2 } },
  }),
  CR2: partialRegister({
    name: "CR2",
    offset: 0x08,
    fields: {
      ADON: { lsb: 0 },
      CONT: { lsb: 1 },
      DMA: { lsb: 8 },
      EOCS: { lsb: 10 },
      JSWSTART: { lsb: 22, access: "write-only" },
      EXTSEL: { lsb: 24, width: 4 },
      EXTEN: { lsb: 28, width: 2 },
      SWSTART: { lsb: 30, access: "write-only" },
    },
  }),
  SMPR1: wordRegister("SMPR1", 0x0c),
  SMPR2: wordRegister("SMPR2", 0x10),
  SQR1: partialRegister({ name: "SQR1", offset: 0x2c, fields: { L: { lsb: 20, width: 4 } } }),
  SQR3: partialRegister({ name: "SQR3", offset: 0x34, fields: { SQ1: { lsb: 0, width: 5 } } }),
  DR: wordRegister("DR", 0x4c),
};

export const OTHER_REGISTERS = storedRegisters({
  JOFR1: 0x14,
  JOFR2: 0x18,
  JOFR3: 0x1c,
  JOFR4: 0x20,
  HTR: 0x24,
  LTR: 0x28,
  SQR2: 0x30,
  JSQR: 0x38,
  JDR1: 0x3c,
  JDR2: 0x40,
  JDR3: 0x44,
  JDR4: 0x48,
});

export const COMMON = {
  CSR: wordRegister("CSR", 0x0),
  CCR: partialRegister({
    name: "CCR",
    offset: 0x4,
    fields: { DMA: { lsb: 14, width: 2 }, ADCPRE: { lsb: 16, width: 2 } },
  }),
  CDR: wordRegister("CDR", 0x8),
};
