import {
  InputError,
  Result,
  resultName,
  type AddressRange,
  type DmaCoherence,
  type SourceLocation,
} from "@cache-device/core";
import { formatRange, hex, isValidRange } from "@cache-device/core/model";
import { operateOnLine, registerBytes } from "../witness/perform.js";
import { Accesses } from "./accesses.js";
import type { Timing } from "./limits.js";
import { Mappings } from "./mappings.js";
import type { Scope } from "./scope.js";
import type { Step, StepOf } from "./step.js";

/** A step, ready to run. */
export interface Action {
  readonly run: () => void;
  /** The bytes that it reads, writes or maintains. */
  readonly traffic: number;
}

type Simple = Exclude<Step["kind"], "repeat" | "buffer-at" | "buffer-in">;

const INVALID_RANGE = "No cache takes address 0, size 0 or a range that wraps.";
const MEANINGS = new Map<number, string>([
  [
    Result.EINVAL,
    "The cache refuses part of a line: make the address and the size multiples of its line size.",
  ],
  [Result.ENOTSUP, "The cache does not cover this range, or cannot do this."],
  [Result.ENOSYS, "The driver does not have this call."],
  [Result.ETIMEDOUT, "The hardware stayed busy."],
]);

/** Matches steps with a board. Every name is resolved here, so that a mistake shows before anything runs. */
export class Actions {
  readonly accesses: Accesses;
  private readonly mappings: Mappings;
  private readonly composers = new Map<string, DmaCoherence>();

  constructor(
    private readonly scope: Scope,
    timing: Timing,
  ) {
    this.accesses = new Accesses(scope, timing);
    this.mappings = new Mappings(scope);
  }

  compile(step: StepOf<Simple>): Action {
    const { scope } = this;
    const { location } = step;
    switch (step.kind) {
      case "write":
      case "read":
      case "fetch": {
        const range = scope.range(step.range, location);
        return { run: this.accesses.compile(step, range), traffic: range.size };
      }
      case "prefetch": {
        const [master, { base }] = [scope.master(step.master, location), scope.range(step.place, location)];
        return { run: () => master.prefetch(base, step.code), traffic: 0 };
      }
      case "cache":
        return this.cacheCall(step);
      case "prepare":
      case "complete": {
        const { kind, direction, expected } = step;
        const composer = this.composerOf(this.cpuName(step.master, location));
        const range = scope.range(step.range, location);
        return this.call(kind, range, expected, () => composer[kind](range.base, range.size, direction));
      }
      case "map":
      case "unmap":
      case "sync-for-cpu":
      case "sync-for-device": {
        const range = scope.range(step.range, location);
        return {
          run: this.mappings.compile(step, this.cpuName(step.master, location), range),
          traffic: range.size,
        };
      }
      case "reg-write":
      case "reg-read":
        return { run: this.registerAccess(step), traffic: 0 };
      case "execute": {
        const master = scope.master(step.master, location);
        return { run: () => void master.execute(step.instruction, ...step.operands), traffic: 0 };
      }
      case "line":
        return { run: this.lineOperation(step), traffic: 0 };
    }
  }

  private composerOf(cpu: string): DmaCoherence {
    if (!this.composers.has(cpu)) this.composers.set(cpu, this.scope.board.dmaCoherenceOf(cpu));
    return this.composers.get(cpu)!;
  }

  private cpuName(name: string, location: SourceLocation): string {
    const master = this.scope.master(name, location);
    if (master.description.kind !== "cpu")
      throw new InputError(`only a CPU can do this, and ${master.name} is not one`, location);
    return master.name;
  }

  private cacheCall({
    operation,
    cache: name,
    master,
    range: syntax,
    expected,
    location,
  }: StepOf<"cache">): Action {
    const cache = this.scope.cache(name, location, master && this.cpuName(master, location));
    const range = syntax && this.scope.range(syntax, location);
    const request = range ? { operation, address: range.base, size: range.size } : { operation };
    return this.call(`${operation} of ${cache.name}`, range, expected, () => cache.request(request));
  }

  private call(
    what: string,
    range: AddressRange | undefined,
    expected: number,
    perform: () => Result,
  ): Action {
    const addressLimit = 2 ** (this.scope.board.description.addressBits ?? 32);
    const invalid = range !== undefined && !isValidRange(range.base, range.size, addressLimit);
    const run = (): void => {
      const result = perform();
      if (result === expected) return;
      const [got, wanted] = [resultName(result), resultName(expected)];
      const advice =
        result === Result.OK
          ? `Remove "expect ${wanted}".`
          : `If that is intended, end the step with "expect ${got}".`;
      this.scope.board.hardware.activity.report({
        kind: "driver-error",
        severity: "error",
        message: `${what}${range?.size ? ` for ${formatRange(range)}` : ""} returns ${got}${expected === Result.OK ? "" : `, where ${wanted} is expected`}`,
        fix: `${invalid ? INVALID_RANGE : (MEANINGS.get(result) ?? "")} ${advice}`.trim(),
        ...(range && { address: range.base, size: range.size }),
      });
    };
    // An invalid range is refused at once, and so costs nothing.
    return { run, traffic: invalid ? 0 : (range?.size ?? 0) };
  }

  private registerAccess({
    kind,
    master: name,
    address,
    size,
    value,
    location,
  }: StepOf<"reg-write" | "reg-read">): () => void {
    const master = this.scope.master(name, location);
    if (address % size !== 0)
      throw new InputError(
        `a ${8 * size}-bit register cannot be at ${hex(address)}: the address must be a multiple of ${size}`,
        location,
      );
    if (kind === "reg-write") {
      const bytes = registerBytes(value ?? 0, size);
      return () => master.write(address, bytes);
    }
    const reading = this.accesses.noteRead(location, master.name, { base: address, size });
    return () => {
      master.readInto(address, reading.bytes);
      reading.count++;
      const found = reading.bytes.reduceRight((word, byte) => word * 256 + byte, 0);
      if (value === undefined || found === value) return;
      const message = `the register at ${hex(address)} reads ${hex(found, 2 * size)}, where ${hex(value, 2 * size)} is expected`;
      this.scope.board.hardware.activity.report({
        kind: "expectation",
        severity: "error",
        message,
        master: master.name,
        address,
        size,
      });
    };
  }

  private lineOperation({ operation, cache: name, place, location }: StepOf<"line">): () => void {
    const { hardware } = this.scope.board;
    const cache = hardware.cache(this.scope.cache(name, location).name);
    const { base } = this.scope.range(place, location);
    return () => operateOnLine(this.scope.board, cache, operation, base);
  }
}
