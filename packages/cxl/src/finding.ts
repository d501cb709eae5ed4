import { ConfigurationError } from "@cache-device/core";
import { formatSize, hex } from "@cache-device/core/model";
import { endOf, type Named, type Span } from "./topology.js";

/** The rule that a finding is about. */
export type CxlRule =
  | "address-bits"
  | "alignment"
  | "arithmetic"
  | "capability"
  | "cedt-checksum"
  | "cedt-mismatch"
  | "commit-failed"
  | "commit-order"
  | "commit-timeout"
  | "decoder-gap"
  | "dpa-capacity"
  | "dpa-order"
  | "dpa-size"
  | "dpa-unallocated"
  | "duplicate"
  | "granularity"
  | "host-bridge"
  | "hpa-order"
  | "incomplete"
  | "locked"
  | "mode"
  | "no-free-decoder"
  | "not-committed"
  | "outside-parent"
  | "overlap"
  | "partial-listing"
  | "position"
  | "range"
  | "raw-command"
  | "set-after-size"
  | "set-before-size"
  | "size"
  | "target-count"
  | "target-order"
  | "target-type"
  | "unbalanced"
  | "ways"
  | "window-full"
  | "window-length"
  | "xor-map-count"
  | "xor-maps";

/** The error that Linux gives for breaking each rule. */
const ERRNO: Readonly<Record<CxlRule, string | undefined>> = {
  "address-bits": "ENXIO",
  alignment: "EINVAL",
  arithmetic: "EINVAL",
  capability: "ENXIO",
  "cedt-checksum": undefined,
  "cedt-mismatch": undefined,
  "commit-failed": "EIO",
  "commit-order": "EBUSY",
  "commit-timeout": "ETIMEDOUT",
  "decoder-gap": "ENXIO",
  "dpa-capacity": "ENOSPC",
  "dpa-order": "EBUSY",
  "dpa-size": "EINVAL",
  "dpa-unallocated": "ENXIO",
  duplicate: "EBUSY",
  granularity: "EINVAL",
  "host-bridge": "ENXIO",
  "hpa-order": "EBUSY",
  incomplete: "ENXIO",
  locked: "EPERM",
  mode: "EINVAL",
  "no-free-decoder": "EBUSY",
  "not-committed": "ENXIO",
  "outside-parent": "ENXIO",
  overlap: "EBUSY",
  "partial-listing": undefined,
  position: "ENXIO",
  range: "ENXIO",
  "raw-command": "EPERM",
  "set-after-size": "EBUSY",
  "set-before-size": "ENXIO",
  size: "EINVAL",
  "target-count": "ENXIO",
  "target-order": "ENXIO",
  "target-type": "ENXIO",
  unbalanced: "ENXIO",
  ways: "EINVAL",
  "window-full": "ERANGE",
  "window-length": "EINVAL",
  "xor-map-count": "ENXIO",
  "xor-maps": "EINVAL",
};

/** One broken rule. This is also its JSON form. */
export interface CxlFinding {
  /** The rule. */
  readonly kind: CxlRule;
  /** Linux refuses what has an error. It may accept what has a warning. */
  readonly severity: "error" | "warning";
  /** The decoder at fault, or else the region, port or device. */
  readonly subject: string;
  /** The region that fails because of it. */
  readonly region?: string | undefined;
  /** The value that the subject has. */
  readonly found: string;
  /** The value that the rule asks for. */
  readonly needed: string;
  /** Names the subject and both values. */
  readonly message: string;
  /** Linux's error, such as `EINVAL`. */
  readonly errno?: string | undefined;
  /** The listing or the CEDT. */
  readonly file?: string | undefined;
  /** Where the subject starts in the listing, from 1. */
  readonly line?: number | undefined;
}

/** A value that is not what a rule needs. */
export interface Mismatch {
  readonly what: string;
  readonly found: string | number;
  readonly needed: string | number;
  readonly why?: string;
  readonly severity?: CxlFinding["severity"];
}

export type Report = (subject: Named, kind: CxlRule, mismatch: Mismatch) => void;

export function findingOf({ name, place }: Named, kind: CxlRule, mismatch: Mismatch): CxlFinding {
  const { what, found, needed, why, severity = "error" } = mismatch;
  const verb = severity === "error" ? "must" : "should";
  return {
    kind,
    severity,
    subject: name,
    found: String(found),
    needed: String(needed),
    message: `${name}: ${what} is ${found}, but ${verb} be ${needed}${why ? `: ${why}` : ""}`,
    errno: severity === "error" ? ERRNO[kind] : undefined,
    file: place?.file,
    line: place?.line,
  };
}

/** What `check` reports. */
export function collect(check: (report: Report) => void): CxlFinding[] {
  const findings: CxlFinding[] = [];
  check((...parts) => findings.push(findingOf(...parts)));
  return findings;
}

export const isError = ({ severity }: CxlFinding): boolean => severity === "error";

/** Linux would refuse what was asked. */
export class CxlError extends ConfigurationError {
  /** Always `CxlError`. */
  override readonly name: string = "CxlError";
  /** Each rule that would be broken. */
  readonly findings: readonly CxlFinding[];

  /** The message is that of each finding, one a line. */
  constructor(findings: readonly CxlFinding[]) {
    super(findings.map(({ message }) => message).join("\n"));
    this.findings = findings;
  }
}

export function refuse(subject: Named, kind: CxlRule, mismatch: Mismatch): never {
  throw new CxlError([findingOf(subject, kind, mismatch)]);
}

export function refuseErrors(findings: readonly CxlFinding[]): void {
  const errors = findings.filter(isError);
  if (errors.length > 0) throw new CxlError(errors);
}

export const showAddress = (address: bigint): string => hex(address, 1);

export const showSpan = (span: Span): string =>
  span.size > 0n ? `${showAddress(span.base)}-${showAddress(endOf(span) - 1n)}` : "empty";

/** In decimal, as a listing has it, and in a larger unit where that is exact. */
export function showSize(size: bigint): string {
  const exact = size > 0n && size % 1024n === 0n && BigInt(Number(size)) === size;
  return exact ? `${size} (${formatSize(Number(size))})` : String(size);
}

export const oneOf = (values: readonly (string | number)[]): string =>
  values.length > 1 ? `${values.slice(0, -1).join(", ")} or ${values.at(-1)!}` : values.join("");
