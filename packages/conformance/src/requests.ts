import type { MaintenanceOperation } from "@cache-device/core";

export const OPERATIONS: readonly MaintenanceOperation[] = ["flush", "invalidate", "flush-and-invalidate"];

/** The start of the names of an operation's two driver methods. */
export const VERBS = {
  flush: "flush",
  invalidate: "invalidate",
  "flush-and-invalidate": "flushAndInvalidate",
} as const;
