import type { MaintenanceOperation } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type { PlantedLine } from "./planted-line.js";
import { fail } from "./verdict.js";

/**
 * What a call owes a line: an operation, to leave it just as it is, only to lose none of its data, or to remove it
 * whether or not it is written back.
 */
export type Duty = MaintenanceOperation | "leave" | "preserve" | "remove";

function breachOf(line: PlantedLine, duty: Duty): string | undefined {
  const dirty = line.disagreement === "dirty";
  const writtenBack = line.below !== line.inMemory;
  if (!dirty && writtenBack) return "overwrote newer data with";
  if (duty === "invalidate" || duty === "remove") {
    if (writtenBack && duty === "invalidate") return "wrote back, where it should have dropped,";
    return line.isHeld ? "did not invalidate" : undefined;
  }
  if (dirty && line.visible !== line.inCache) return "lost the data of";
  if (duty === "preserve") return undefined;
  if (duty === "leave") {
    if (writtenBack) return "wrote back";
    return line.isHeld ? undefined : "invalidated";
  }
  if (dirty && !writtenBack) return "did not write back";
  return duty === "flush-and-invalidate" && line.isHeld ? "did not invalidate" : undefined;
}

/** Fails unless the call did its duty by the line. `remark` says why that was its duty. */
export function judge(call: string, line: PlantedLine, duty: Duty, remark = ""): void {
  const breach = breachOf(line, duty);
  if (breach !== undefined)
    fail(`${call} ${breach} the ${line.disagreement} line at ${hex(line.address)}${remark}`);
}
