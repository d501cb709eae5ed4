// The memory protection units of Armv7-M and Armv8-M. Offsets count from the System Control Space.
import { Register } from "@cache-device/core/model";

export const TYPE = new Register({
  name: "TYPE",
  offset: 0xd90,
  fields: { DREGION: { lsb: 8, width: 8, access: "read-only" } },
});

export const CTRL = new Register({
  name: "CTRL",
  offset: 0xd94,
  fields: { ENABLE: { lsb: 0 }, HFNMIENA: { lsb: 1 }, PRIVDEFENA: { lsb: 2 } },
});

export const RNR = new Register({ name: "RNR", offset: 0xd98, fields: { REGION: { lsb: 0, width: 8 } } });

/** A region's two registers appear four times, so that one burst can load four regions. */
const ALIASES = ["", "_A1", "_A2", "_A3"];

export const V7_REGION_PAIRS = ALIASES.map((suffix, index) => ({
  RBAR: new Register({
    name: `RBAR${suffix}`,
    offset: 0xd9c + 8 * index,
    fields: {
      REGION: { lsb: 0, width: 4 },
      VALID: { lsb: 4, access: "write-only" },
      ADDR: { lsb: 5, width: 27 },
    },
  }),
  RASR: new Register({
    name: `RASR${suffix}`,
    offset: 0xda0 + 8 * index,
    fields: {
      ENABLE: { lsb: 0 },
      SIZE: { lsb: 1, width: 5 },
      SRD: { lsb: 8, width: 8 },
      B: { lsb: 16 },
      C: { lsb: 17 },
      S: { lsb: 18 },
      TEX: { lsb: 19, width: 3 },
      AP: { lsb: 24, width: 3 },
      XN: { lsb: 28 },
    },
  }),
}));

export const V8_REGION_PAIRS = ALIASES.map((suffix, index) => ({
  RBAR: new Register({
    name: `RBAR${suffix}`,
    offset: 0xd9c + 8 * index,
    fields: {
      XN: { lsb: 0 },
      /** Bit 1 makes the region read-only, and bit 0 opens it to unprivileged code. */
      AP: { lsb: 1, width: 2 },
      SH: { lsb: 3, width: 2 },
      BASE: { lsb: 5, width: 27 },
    },
  }),
  RLAR: new Register({
    name: `RLAR${suffix}`,
    offset: 0xda0 + 8 * index,
    fields: {
      EN: { lsb: 0 },
      AttrIndx: { lsb: 1, width: 3 },
      PXN: { lsb: 4, unmodelled: true },
      LIMIT: { lsb: 5, width: 27 },
    },
  }),
}));

/** Armv8-M's eight memory types, a byte each. */
export const MAIR = [0, 1].map(
  (index) =>
    new Register({
      name: `MAIR${index}`,
      offset: 0xdc0 + 4 * index,
      fields: { Attr: { lsb: 0, width: 32 } },
    }),
);
