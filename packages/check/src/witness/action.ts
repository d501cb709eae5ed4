import type { AddressRange } from "@cache-device/core";
import { hex, type LineOperation } from "@cache-device/core/model";
import type { ControlWrite } from "../analysis/all-timings/settings-log.js";
import { quoteWord } from "../support/quote-word.js";

/** The operations that a cache's driver offers on a range. */
export type RangeOperation = "flush" | "invalidate" | "flush-and-invalidate";

/** What can be done to one line directly, past its driver. */
export type DirectOperation = LineOperation | "evict" | "load";

/** What one step of a witness does. Masters and caches go by name, since it runs on a board of its own. */
export type WitnessAction =
  | { readonly kind: "read" | "write" | "fetch"; readonly master: string; readonly range: AddressRange }
  | { readonly kind: "prefetch"; readonly master: string; readonly address: number; readonly code: boolean }
  | {
      readonly kind: "driver-call";
      readonly operation: RangeOperation;
      readonly cache: string;
      readonly range: AddressRange;
    }
  | {
      readonly kind: "line";
      readonly operation: DirectOperation;
      readonly cache: string;
      readonly address: number;
    }
  | ControlWrite;

const formatRange = ({ base, size }: AddressRange): string => `${hex(base)}:${size}`;

/** An action as a line of a scenario file. */
export function formatAction(action: WitnessAction): string {
  switch (action.kind) {
    case "read":
    case "write":
    case "fetch":
      return `${quoteWord(action.master)} ${action.kind} ${formatRange(action.range)}`;
    case "prefetch":
      return `${quoteWord(action.master)} prefetch ${hex(action.address)}${action.code ? " code" : ""}`;
    case "driver-call":
      return `${action.operation} ${quoteWord(action.cache)} ${formatRange(action.range)}`;
    case "line":
      return action.operation === "evict"
        ? `evict ${quoteWord(action.cache)} ${hex(action.address)}`
        : `line ${quoteWord(action.cache)} ${action.operation} ${hex(action.address)}`;
    case "register-write": {
      const { master, address, size, value } = action;
      const prefix = master === "cpu0" ? "" : `${quoteWord(master)} `;
      return `${prefix}reg write${size === 4 ? "" : String(8 * size)} ${hex(address)} ${hex(value)}`;
    }
    case "instruction": {
      const operands = action.operands.map((operand) => hex(operand));
      return [quoteWord(action.master), "execute", action.instruction, ...operands].join(" ");
    }
  }
}
