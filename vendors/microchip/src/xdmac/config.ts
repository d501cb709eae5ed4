import type { AddressRange } from "@cache-device/core";

/** Settings of an `atmel,sam-xdmac` device. */
export interface XdmacConfig {
  readonly interrupt: number;
  /** What the bus matrix connects to the controller's interface 1, and not to its interface 0. */
  readonly onlyOnInterface1: readonly (AddressRange & { readonly name: string })[];
}
