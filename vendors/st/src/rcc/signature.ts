import type { AddressRange } from "@cache-device/core";
import { alignDown, KiB, type RegisterRow } from "@cache-device/core/model";

/** Where the factory has written what sets one chip apart. Start-up code and drivers read it as memory. */
export interface SignatureLayout {
  readonly uniqueId: number;
  /** The addresses of half-words. */
  readonly flashSize: number;
  readonly referenceVoltage: number;
  readonly temperatures: readonly [cold: number, hot: number];
  /** Of the ADC that took the last three. */
  readonly resolution: number;
}

/** As fractions of the ADC's range. They are typical values, so that code which divides by them works. */
const REFERENCE_VOLTAGE = 0.367;
const TEMPERATURES = [0.19, 0.24] as const;
const UNIQUE_ID = [0x0031_0032, 0x3333_5104, 0x3535_3636];

/** The part of system memory around the signature. Drivers read more calibration values there, and may get zeros. */
export function factoryAreaOf({ uniqueId }: SignatureLayout): AddressRange {
  const size = 4 * KiB;
  return { base: alignDown(uniqueId, size), size };
}

/** The rows of a chip with so many bytes of flash. */
export function signatureRows(layout: SignatureLayout, flash: number): RegisterRow[] {
  const reading = (fraction: number): number => Math.round(fraction * 2 ** layout.resolution);
  const halfWords = [
    ["FLASH_SIZE", layout.flashSize, flash / KiB],
    ["VREFINT_CAL", layout.referenceVoltage, reading(REFERENCE_VOLTAGE)],
    ["TS_CAL1", layout.temperatures[0], reading(TEMPERATURES[0])],
    ["TS_CAL2", layout.temperatures[1], reading(TEMPERATURES[1])],
  ] as const;
  const rows = new Map<number, RegisterRow>();
  for (const [name, place, value] of halfWords) {
    const address = place - (place % 4);
    rows.set(address, {
      name,
      address,
      reset: (rows.get(address)?.reset ?? 0) + value * 2 ** (8 * (place % 4)),
    });
  }
  const identity = UNIQUE_ID.map((reset, index) => ({
    name: `UID${index}`,
    address: layout.uniqueId + 4 * index,
    reset,
  }));
  return [...identity, ...rows.values()];
}
