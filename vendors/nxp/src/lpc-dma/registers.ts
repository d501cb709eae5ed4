import { Register, type FieldAccess } from "@cache-device/core/model";
import { status } from "../support/fields.js";

export const REGISTER_BLOCK_SIZE = 0x1000;
/** The offset of the first channel's registers, and the distance from each channel's to the next's. */
export const [FIRST_CHANNEL, CHANNEL_STRIDE] = [0x400, 0x10];

/** A descriptor in memory: its size, and the offsets of its words. The two addresses are those of the last item. */
export const DESCRIPTOR = { size: 16, config: 0, sourceEnd: 4, destinationEnd: 8, link: 12 };

export const CONTROL = {
  CTRL: new Register({ name: "CTRL", offset: 0x0, fields: { ENABLE: { lsb: 0 } } }),
  INTSTAT: new Register({
    name: "INTSTAT",
    offset: 0x4,
    fields: { ACTIVEINT: status(1), ACTIVEERRINT: status(2) },
  }),
  SRAMBASE: new Register({ name: "SRAMBASE", offset: 0x8, fields: { OFFSET: { lsb: 9, width: 23 } } }),
};

/** Two registers with a bit for each channel. The second is for the channels from 32 on. */
export type ChannelBits = readonly [low: Register, high: Register];

function channelBits(name: string, offset: number, access: FieldAccess): ChannelBits {
  const fields = { CHANNELS: { lsb: 0, width: 32, access } };
  return [
    new Register({ name, offset, fields }),
    new Register({ name: `${name}1`, offset: offset + 4, fields }),
  ];
}

export const CHANNEL_BITS = {
  ENABLESET: channelBits("ENABLESET", 0x20, "read-write"),
  ENABLECLR: channelBits("ENABLECLR", 0x28, "write-only"),
  ACTIVE: channelBits("ACTIVE", 0x30, "read-only"),
  BUSY: channelBits("BUSY", 0x38, "read-only"),
  ERRINT: channelBits("ERRINT", 0x40, "read-write"),
  INTENSET: channelBits("INTENSET", 0x48, "read-write"),
  INTENCLR: channelBits("INTENCLR", 0x50, "write-only"),
  INTA: channelBits("INTA", 0x58, "read-write"),
  INTB: channelBits("INTB", 0x60, "read-write"),
  SETVALID: channelBits("SETVALID", 0x68, "write-only"),
  SETTRIG: channelBits("SETTRIG", 0x70, "write-only"),
  ABORT: channelBits("ABORT", 0x78, "write-only"),
};

/** Offsets count from the start of a channel's registers. */
export const CHANNEL = {
  CFG: new Register({
    name: "CFG",
    offset: 0x0,
    fields: {
      PERIPHREQEN: { lsb: 0 },
      HWTRIGEN: { lsb: 1 },
      TRIGPOL: { lsb: 4 },
      TRIGTYPE: { lsb: 5 },
      TRIGBURST: { lsb: 6 },
      BURSTPOWER: { lsb: 8, width: 4 },
      SRCBURSTWRAP: { lsb: 14 },
      DSTBURSTWRAP: { lsb: 15 },
      CHPRIORITY: { lsb: 16, width: 3 },
    },
  }),
  CTLSTAT: new Register({
    name: "CTLSTAT",
    offset: 0x4,
    fields: { VALIDPENDING: status(0), TRIG: status(2) },
  }),
  XFERCFG: new Register({
    name: "XFERCFG",
    offset: 0x8,
    fields: {
      CFGVALID: { lsb: 0 },
      RELOAD: { lsb: 1 },
      SWTRIG: { lsb: 2 },
      CLRTRIG: { lsb: 3 },
      SETINTA: { lsb: 4 },
      SETINTB: { lsb: 5 },
      WIDTH: { lsb: 8, width: 2 },
      SRCINC: { lsb: 12, width: 2 },
      DSTINC: { lsb: 14, width: 2 },
      XFERCOUNT: { lsb: 16, width: 10 },
    },
  }),
};
