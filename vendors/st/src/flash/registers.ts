import type { AddressRange } from "@cache-device/core";
import { KiB, partialRegister, wordRegister, type Field, type Register } from "@cache-device/core/model";

/** Written to a bank's key register in this order, they unlock it. */
export const KEYS = [0x4567_0123, 0xcdef_89ab] as const;

/** The registers and sectors of one bank of flash. */
export interface FlashBank {
  readonly key: Register;
  readonly control: Register<"LOCK" | "PG" | "SER" | "BANK_ERASE" | "SNB" | "START" | "EOPIE">;
  readonly endOfOperation: Field;
  /** Writing the flag's bit here clears it. */
  readonly clear?: Register;
  /** The flag is set only while its interrupt is enabled. */
  readonly flagNeedsEnable: boolean;
  /** At offsets from the start of flash. */
  readonly sectors: readonly AddressRange[];
}

function sectorsFrom(start: number, sizes: readonly number[]): AddressRange[] {
  let end = start;
  return sizes.map((size) => ({ base: (end += size) - size, size }));
}

const H7_SECTOR_SIZE = 128 * KiB;
const H7_SECTORS_PER_BANK = 8;

/** The banks of an STM32H7 with so many bytes of flash. */
export function h7Banks(size: number): FlashBank[] {
  const sectors = sectorsFrom(0, new Array<number>(size / H7_SECTOR_SIZE).fill(H7_SECTOR_SIZE));
  return Array.from({ length: Math.ceil(sectors.length / H7_SECTORS_PER_BANK) }, (_, index) => {
    const [number, base] = [index + 1, 0x100 * index];
    return {
      key: wordRegister(`KEYR${number}`, base + 0x04),
      control: partialRegister({
        name: `CR${number}`,
        offset: base + 0x0c,
        reset: 0x31,
        fields: {
          LOCK: { lsb: 0 },
          PG: { lsb: 1 },
          SER: { lsb: 2 },
          BANK_ERASE: { lsb: 3 },
          START: { lsb: 7, access: "write-only" },
          SNB: { lsb: 8, width: 3 },
          EOPIE: { lsb: 16 },
        },
      }),
      endOfOperation: partialRegister({
        name: `SR${number}`,
        offset: base + 0x10,
        fields: {
          EOP: { lsb: 16, access: "read-only" },
          ERRORS: { lsb: 17, width: 12, access: "read-only" },
        },
      }).fields.EOP,
      clear: wordRegister(`CCR${number}`, base + 0x14),
      flagNeedsEnable: false,
      sectors: sectors.slice(index * H7_SECTORS_PER_BANK, number * H7_SECTORS_PER_BANK),
    };
  });
}

/** The single bank of an STM32F7: four small sectors, one of four times their size, and the rest of eight times. */
export function f7Banks(size: number, smallestSector: number): FlashBank[] {
  const large = new Array<number>(Math.max(size / (8 * smallestSector) - 1, 0)).fill(8);
  const sizes = [1, 1, 1, 1, 4, ...large].map((multiple) => multiple * smallestSector);
  return [
    {
      key: wordRegister("KEYR", 0x04),
      control: partialRegister({
        name: "CR",
        offset: 0x10,
        reset: 0x8000_0000,
        fields: {
          PG: { lsb: 0 },
          SER: { lsb: 1 },
          BANK_ERASE: { lsb: 2 },
          SNB: { lsb: 3, width: 5 },
          START: { lsb: 16, access: "write-only" },
          EOPIE: { lsb: 24 },
          LOCK: { lsb: 31 },
        },
      }),
      endOfOperation: partialRegister({
        name: "SR",
        offset: 0x0c,
        fields: {
          EOP: { lsb: 0, access: "write-1-to-clear" },
          ERRORS: { lsb: 1, width: 7, access: "read-only" },
        },
      }).fields.EOP,
      flagNeedsEnable: true,
      sectors: sectorsFrom(0, sizes).filter(({ base }) => base < size),
    },
  ];
}
