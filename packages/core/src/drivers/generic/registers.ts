// `zephyr,cache-device` names no silicon, so these registers are our own design.
import { Register } from "../../contract/register.js";

export const REGISTER_BLOCK_SIZE = 0x20;

export const CTRL = new Register({
  name: "CTRL",
  offset: 0x00,
  fields: {
    ENABLE: { lsb: 0 },
    /** No line becomes dirty while this is set. */
    WRITE_THROUGH: { lsb: 1 },
  },
});

export const COMMAND = new Register({
  name: "COMMAND",
  offset: 0x04,
  fields: {
    FLUSH: { lsb: 0 },
    INVALIDATE: { lsb: 1 },
    /** 0 acts on the line at the address. */
    ALL: { lsb: 2 },
    GO: { lsb: 31, access: "trigger" },
  },
});

export const ADDRESS_LOW = new Register({
  name: "ADDRESS_LOW",
  offset: 0x08,
  fields: { BITS: { lsb: 0, width: 32 } },
});
export const ADDRESS_HIGH = new Register({
  name: "ADDRESS_HIGH",
  offset: 0x0c,
  fields: { BITS: { lsb: 0, width: 32 } },
});

/** A cache with no register address is a CPU's own, and has the same registers behind two instructions. */
export const instructionsOf = (cache: string): { read: string; write: string } => ({
  read: `${cache}.read`,
  write: `${cache}.write`,
});
