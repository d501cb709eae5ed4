import type { AddressRange } from "@cache-device/core";

/** Settings of an `atmel,sam0-dmac` device. */
export interface DmacConfig {
  /** The SRAM to which the buses that fetch descriptors and write them back are wired. Any memory by default. */
  readonly descriptorRam?: AddressRange;
}
