import type { Finding } from "@cache-device/check";

/** A kind of finding, for someone who meets it for the first time. */
export interface KindDescription {
  readonly title: string;
  readonly meaning: string;
}

const KINDS = new Map<string, KindDescription>(
  Object.entries({
    "stale-read": {
      title: "A read gets stale bytes",
      meaning:
        "A cache keeps its own copy of memory, and nothing keeps the two alike unless software asks. This read gets bytes that do not come from the latest write.",
    },
    "possible-stale-read": {
      title: "A read might get stale bytes",
      meaning:
        "The checker cannot rule out that this read gets old bytes, but found no timing that shows it.",
    },
    "shared-line": {
      title: "A receive buffer shares a cache line",
      meaning:
        "A cache moves whole lines, never single bytes. While a device fills this buffer, a write to its neighbour makes the cache hold both, and one of them can be lost.",
    },
    "driver-error": {
      title: "A cache call returns an unexpected code",
      meaning: "The cache's driver did not give the expected result, so the call may have done nothing.",
    },
    "bus-fault": {
      title: "An access faults",
      meaning:
        "Nothing is at this address, or this master may not go there. The chip would refuse the access.",
    },
    expectation: {
      title: "An expectation fails",
      meaning: "The scenario or program checks a result itself, and that check failed.",
    },
    conformance: {
      title: "A cache driver breaks a rule",
      meaning:
        "The driver was called on a cache that held lines unlike memory, and did not do to them what its name promises.",
    },
    "dma-api": {
      title: "The DMA API is misused",
      meaning:
        "A mapped buffer belongs either to the CPU or to the device, and calls that hand it over must match. This breaks one of those rules.",
    },
    "prefilled-receive-buffer": {
      title: "A receive buffer's old bytes are relied on",
      meaning:
        "The CPU wrote these bytes before it gave the buffer to a device to receive into. 32-bit Arm Linux then invalidates the buffer with no flush, so they can be lost.",
    },
    "buffer-overrun": {
      title: "A range runs past its buffer",
      meaning: "The step also touches whatever lies after the buffer.",
    },
    "nothing-checked": {
      title: "Nothing was checked",
      meaning:
        "No data passed from one bus master to another in a way that a cache could spoil, so finding no error says nothing about the code.",
    },
    "unchecked-transfer": {
      title: "A transfer was not checked",
      meaning:
        "The program set a transfer up that never ran, or handed a buffer to a device that has no model. Whatever that device does with the buffer was not checked.",
    },
    "guessed-register": {
      title: "A register's value was guessed",
      meaning:
        "The program waited on a register that has no model, and was given the value that ends the wait. The chip may take another path from there.",
    },
    "refused-call": {
      title: "A cache call was refused",
      meaning:
        "The call returned an error and did nothing, so the bytes that it named were left as they were in the cache.",
    },
    "transfer-in-flight": {
      title: "A buffer is used while its transfer runs",
      meaning:
        "The CPU reads bytes that the device has yet to write, or writes bytes that it has yet to read. The result depends on which of the two is faster.",
    },
    "missing-barrier": {
      title: "A barrier is missing",
      meaning:
        "A store can wait in the CPU's store buffer while a later register write starts the device, which then reads the old bytes.",
    },
    "cpu-fault": {
      title: "The CPU takes a fault",
      meaning:
        "The firmware did something that the CPU refuses, so the chip would enter a fault handler here.",
    },
  }),
);

/** Describes a kind. Models and plugins have kinds of their own, which get a general description. */
export function describeKind({ kind, severity }: Pick<Finding, "kind" | "severity">): KindDescription {
  return (
    KINDS.get(kind) ?? {
      title: kind.replaceAll("-", " ").replace(/^./, (first) => first.toUpperCase()),
      meaning:
        severity === "error"
          ? "The program does something that the hardware does not allow."
          : "The program does something that is legal but risky, or that the model does not cover.",
    }
  );
}
