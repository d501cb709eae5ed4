import type { MaintenanceOperation } from "@cache-device/core";

/** Each operation with its names in the cache_device API and in the sys cache API. */
export const OPERATIONS: readonly { operation: MaintenanceOperation; deviceName: string; sysName: string }[] =
  [
    { operation: "flush", deviceName: "flush", sysName: "flush" },
    { operation: "invalidate", deviceName: "invalidate", sysName: "invd" },
    { operation: "flush-and-invalidate", deviceName: "flush_and_invalidate", sysName: "flush_and_invd" },
  ];
