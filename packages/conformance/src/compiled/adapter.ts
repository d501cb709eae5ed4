import {
  InputError,
  override,
  Result,
  tokens,
  type CacheDriver,
  type DriverResult,
  type Override,
  type Resolve,
  type SourceLocation,
} from "@cache-device/core";
import { alignDown, type Hardware, type LineScope } from "@cache-device/core/model";
import { isUnsupported } from "../verdict.js";
import type { CompiledDriver, DriverOperation } from "./compiled-driver.js";
import type { RegisterBridge } from "./register-bridge.js";

/** One call of a compiled function, as the cache saw it. */
export interface Call {
  readonly operation: DriverOperation;
  readonly parameters: readonly number[];
  /** The lines that it named by address, as software addresses them. */
  readonly lines: Set<number>;
  /** It also named lines by set and way, or all at once. */
  isWide: boolean;
}

type Method = (...parameters: number[]) => DriverResult;

const OPERATIONS: readonly DriverOperation[] = [
  "enable",
  "disable",
  "flushAll",
  "invalidateAll",
  "flushAndInvalidateAll",
  "flushRange",
  "invalidateRange",
  "flushAndInvalidateRange",
];

/** Puts a compiled driver in the place of a cache's own, on any number of boards, and watches what it does. */
export class Adapter {
  latestCall: Call | undefined;
  /** Some call has returned a value. */
  givesResults = false;
  /** Where each function last gave the cache a command, or else first reached a register. */
  readonly places = new Map<DriverOperation, SourceLocation | undefined>();
  private running: Call | undefined;

  constructor(
    private readonly driver: CompiledDriver,
    private readonly bridge: RegisterBridge,
    private readonly cache: string,
    private readonly widensRanges: boolean,
  ) {
    bridge.onAccess = () => {
      if (this.running && !this.places.has(this.running.operation)) this.notePlace();
    };
  }

  /** Whether the latest call has acted on any line. */
  get hasGivenCommands(): boolean {
    return this.latestCall !== undefined && (this.latestCall.isWide || this.latestCall.lines.size > 0);
  }

  /** With `fillIn`, the cache's own driver serves the operations that the compiled one lacks or declines. */
  override({ fillIn = false } = {}): Override {
    return override(tokens.driver(this.cache), {
      decorate: (own, resolve) => this.adapt(own, resolve, fillIn),
    });
  }

  private adapt(own: CacheDriver, resolve: Resolve, fillIn: boolean): CacheDriver {
    const { functions, getInfo } = this.driver;
    const connect = (): void => this.bridge.connect(resolve(tokens.port(this.cache)));
    const hardware = resolve(tokens.hardware);
    hardware.activity.observe({
      maintenance: ({ name }, _, scope) => name === this.cache && this.noteCommand(hardware, scope),
    });
    const methods = OPERATIONS.flatMap((operation): [string, Method][] => {
      const standIn: Method | undefined = fillIn ? own[operation]?.bind(own) : undefined;
      if (!functions[operation]) return standIn ? [[operation, standIn]] : [];
      const method: Method = (...parameters) => {
        const { latestCall } = this;
        connect();
        const result = this.call(operation, parameters);
        if (!standIn || !isUnsupported(result)) return result;
        this.latestCall = latestCall;
        return standIn(...parameters);
      };
      return [[operation, method]];
    });
    const adapted: CacheDriver = Object.fromEntries(methods);
    return {
      ...adapted,
      ...(getInfo && { getInfo: () => (connect(), getInfo()) }),
      widensRanges: this.widensRanges || own.widensRanges === true,
      // The program outlives each board, and may remember that it has switched the last one's cache off.
      init: () => (own.init?.(), void adapted.enable?.()),
    };
  }

  private call(operation: DriverOperation, parameters: number[]): DriverResult {
    this.running = this.latestCall = { operation, parameters, lines: new Set(), isWide: false };
    try {
      const result = this.driver.functions[operation]!.call(...parameters);
      this.givesResults ||= result !== undefined;
      // Vendors give positive numbers both for success and for errors, so those say nothing.
      return result !== undefined && result < 0 ? (result as DriverResult) : Result.OK;
    } catch (error) {
      if (error instanceof InputError && error.place.line !== undefined)
        this.places.set(operation, { ...error.place, line: error.place.line });
      throw error;
    } finally {
      this.running = undefined;
    }
  }

  private noteCommand(hardware: Hardware, scope: LineScope): void {
    const { running } = this;
    if (!running) return;
    if (running.lines.size === 0 && !running.isWide) this.notePlace();
    if (scope.by !== "address") return void (running.isWide = true);
    const { lineSize } = hardware.cache(this.cache);
    const start = scope.address - tagOffsetOf(hardware, this.cache, running.parameters[0] ?? scope.address);
    for (let line = alignDown(start, lineSize); line < start + scope.size; line += lineSize)
      running.lines.add(line);
  }

  private notePlace(): void {
    this.places.set(this.running!.operation, this.driver.locate());
  }
}

/** What is added to an address that software uses to give the one by which a cache tags its line. */
function tagOffsetOf({ masters }: Hardware, cache: string, address: number): number {
  const master = [...masters.values()].find(({ description }) => description.path.includes(cache));
  const hops = [false, true].flatMap((fetch) => {
    const route = master?.routeAt(address, fetch);
    return route?.target === "memory" ? route.hops : [];
  });
  return hops.find((hop) => hop.cache.name === cache)?.tagOffset ?? 0;
}
