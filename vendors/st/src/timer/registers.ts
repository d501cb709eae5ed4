import { partialRegister, wordRegister } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x400;

/**
 * Event 0 is the update, and events 1 to 4 are the channels' compare matches. SR, EGR and DIER's interrupt enables
 * have each at that bit, and DIER's DMA enables are this much higher.
 */
export const UPDATE = 0;
export const DMA_ENABLE_SHIFT = 8;
export const ALL_EVENTS = 0x1f;

export const TIMER = {
  CR1: partialRegister({
    name: "CR1",
    offset: 0x00,
    fields: {
      CEN: { lsb: 0 },
      UDIS: { lsb: 1 },
      URS: { lsb: 2 },
      OPM: { lsb: 3 },
      DIR: { lsb: 4 },
      CMS: { lsb: 5, width: 2 },
    },
  }),
  CR2: partialRegister({ name: "CR2", offset: 0x04, fields: { CCDS: { lsb: 3 } } }),
  SMCR: partialRegister({ name: "SMCR", offset: 0x08, fields: { SMS: { lsb: 0, width: 3 } } }),
  DIER: wordRegister("DIER", 0x0c),
  SR: wordRegister("SR", 0x10),
  EGR: partialRegister({
    name: "EGR",
    offset: 0x14,
    fields: { EVENTS: { lsb: 0, width: 9, access: "write-only" } },
  }),
  CCMR1: partialRegister({
    name: "CCMR1",
    offset: 0x18,
    fields: { CC1S: { lsb: 0, width: 2 }, CC2S: { lsb: 8, width: 2 } },
  }),
  CCMR2: partialRegister({
    name: "CCMR2",
    offset: 0x1c,
    fields: { CC3S: { lsb: 0, width: 2 }, CC4S: { lsb: 8, width: 2 } },
  }),
  CNT: wordRegister("CNT", 0x24),
  PSC: partialRegister({ name: "PSC", offset: 0x28, fields: { PSC: { lsb: 0, width: 16 } } }),
  ARR: wordRegister("ARR", 0x2c),
  RCR: wordRegister("RCR", 0x30),
  CCR1: wordRegister("CCR1", 0x34),
  CCR2: wordRegister("CCR2", 0x38),
  CCR3: wordRegister("CCR3", 0x3c),
  CCR4: wordRegister("CCR4", 0x40),
  DCR: partialRegister({
    name: "DCR",
    offset: 0x48,
    fields: { DBA: { lsb: 0, width: 5 }, DBL: { lsb: 8, width: 5 } },
  }),
  DMAR: wordRegister("DMAR", 0x4c),
};

export const OTHER_REGISTERS = storedRegisters({
  CCER: 0x20,
  BDTR: 0x44,
  OR: 0x50,
  CCMR3: 0x54,
  CCR5: 0x58,
  CCR6: 0x5c,
  AF1: 0x60,
  AF2: 0x64,
  TISEL: 0x68,
});

/** Each channel's compare register, and the field that is 0 while the channel is an output. */
export const CHANNELS = [
  { compare: TIMER.CCR1, input: TIMER.CCMR1.fields.CC1S },
  { compare: TIMER.CCR2, input: TIMER.CCMR1.fields.CC2S },
  { compare: TIMER.CCR3, input: TIMER.CCMR2.fields.CC3S },
  { compare: TIMER.CCR4, input: TIMER.CCMR2.fields.CC4S },
] as const;

/** The values of SMCR.SMS with which the counter follows a pin: the three encoder modes, and an external clock. */
export const PIN_CLOCKED_MODES: readonly number[] = [1, 2, 3, 7];
