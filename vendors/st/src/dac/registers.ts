import { partialRegister, wordRegister, type Field, type Register } from "@cache-device/core/model";
import { storedRegisters } from "../support/registers.js";

export const REGISTER_BLOCK_SIZE = 0x400;

/** The fields of CR for one channel. */
export interface ChannelFields {
  readonly enable: Field;
  readonly triggerEnable: Field;
  readonly trigger: Field;
  readonly dmaEnable: Field;
}

/** CR, whose trigger fields differ between chips. */
export interface Control {
  readonly register: Register;
  readonly channels: readonly ChannelFields[];
}

/** TEN is at `lsb`, and TSEL takes the bits from there to bit 5. The second channel's fields are 16 bits higher. */
function controlWithTriggerAt(lsb: number): Control {
  const width = 5 - lsb;
  const register = partialRegister({
    name: "CR",
    offset: 0x00,
    fields: {
      EN1: { lsb: 0 },
      TEN1: { lsb },
      TSEL1: { lsb: lsb + 1, width },
      DMAEN1: { lsb: 12 },
      EN2: { lsb: 16 },
      TEN2: { lsb: lsb + 16 },
      TSEL2: { lsb: lsb + 17, width },
      DMAEN2: { lsb: 28 },
    },
  });
  const { fields } = register;
  const channels = ([1, 2] as const).map((number) => ({
    enable: fields[`EN${number}`],
    triggerEnable: fields[`TEN${number}`],
    trigger: fields[`TSEL${number}`],
    dmaEnable: fields[`DMAEN${number}`],
  }));
  return { register, channels };
}

export const H7_CONTROL = controlWithTriggerAt(1);
export const F7_CONTROL = controlWithTriggerAt(2);

export const SR = wordRegister("SR", 0x34);

export const OTHER_REGISTERS = storedRegisters({
  SWTRIGR: 0x04,
  DHR12R1: 0x08,
  DHR12L1: 0x0c,
  DHR8R1: 0x10,
  DHR12R2: 0x14,
  DHR12L2: 0x18,
  DHR8R2: 0x1c,
  DHR12RD: 0x20,
  DHR12LD: 0x24,
  DHR8RD: 0x28,
  DOR1: 0x2c,
  DOR2: 0x30,
  CCR: 0x38,
  MCR: 0x3c,
  SHSR1: 0x40,
  SHSR2: 0x44,
  SHHR: 0x48,
  SHRR: 0x4c,
});
