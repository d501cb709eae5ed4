import { ConfigurationError } from "@cache-device/core";

/** A span of the chip's time with its unit, as in `250ms`: `ns`, `us`, `ms`, `s` or `min`. */
export type Duration = string;

const NANOSECONDS: Readonly<Record<string, number>> = {
  ns: 1,
  us: 1e3,
  µs: 1e3,
  μs: 1e3,
  ms: 1e6,
  s: 1e9,
  min: 60e9,
};

export function nanosecondsOf(duration: Duration): number {
  if (duration === "0") return 0;
  const [, number, unit = ""] = /^\s*(\d+\.?\d*|\.\d+)\s*(\D+?)\s*$/.exec(duration) ?? [];
  if (!Object.hasOwn(NANOSECONDS, unit.toLowerCase()))
    throw new ConfigurationError(
      `"${duration}" is not a duration. Give a number and a unit, as in 50us, 250ms or 2s.`,
    );
  return Number(number) * NANOSECONDS[unit.toLowerCase()]!;
}
