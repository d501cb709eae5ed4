import { Result, resultName, type CacheRequest } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import { VERBS } from "./requests.js";

/** One rule. It passes by returning. */
export interface Check {
  readonly name: string;
  readonly run: () => void;
  /** The rule is about the framework or its objects, which a compiled driver does not have. */
  readonly isForPlugins?: boolean;
}

/** A driver or its model breaks a rule. */
export class ConformanceError extends Error {
  override readonly name: string = "ConformanceError";
}

/** A rule is about something that the cache does not have. */
export class Inapplicable extends Error {}

export function fail(message: string): never {
  throw new ConformanceError(message);
}

export function skip(reason: string): never {
  throw new Inapplicable(reason);
}

export function isUnsupported(result: number): boolean {
  return result === Result.ENOTSUP || result === Result.ENOSYS;
}

export function expectResult(call: string, actual: number, expected: number): void {
  if (actual !== expected) fail(`${call} returned ${resultName(actual)}, not ${resultName(expected)}`);
}

/** A request as its driver's method: `flushRange(0x20000001, 32)`. */
export function formatRequest({ operation, address, size }: CacheRequest): string {
  if (operation === "enable" || operation === "disable") return `${operation}()`;
  const verb = VERBS[operation];
  return address === undefined ? `${verb}All()` : `${verb}Range(${hex(address)}, ${size ?? 0})`;
}
