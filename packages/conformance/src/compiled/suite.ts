import { InputError, type BoardDescription, type BoardOptions } from "@cache-device/core";
import { alignDown, hex } from "@cache-device/core/model";
import type { CachedRange } from "../cached-range.js";
import { busyChecks } from "../checks/busy.js";
import { composerChecks } from "../checks/composer.js";
import { independenceChecks } from "../checks/independence.js";
import { infoChecks } from "../checks/info.js";
import { rangeChecks } from "../checks/ranges.js";
import { resultChecks } from "../checks/results.js";
import { wholeCacheChecks } from "../checks/whole-cache.js";
import { boardMaker, Subject, type BoardMaker } from "../subject.js";
import { ConformanceError, Inapplicable, type Check } from "../verdict.js";
import type { Adapter, Call } from "./adapter.js";
import { findIgnoredAliases, warnOfAliases } from "./aliases.js";
import type { CompiledDriver, DriverOperation, RuleResult } from "./compiled-driver.js";

/** Which cache a compiled driver serves, on what kind of board. */
export interface CompiledDriverOptions extends BoardOptions {
  readonly cache: string;
  /** Its range functions may also act on other lines, so long as they lose no data. */
  readonly widensRanges?: boolean | undefined;
}

/** Runs the suite on one compiled driver. */
export class CompiledSuite {
  private readonly makeBoard: BoardMaker;
  private ignoredAliases: readonly CachedRange[] = [];
  /** The first wrong result code of the rule now running. */
  private warning: Partial<RuleResult> | undefined;

  constructor(
    private readonly description: BoardDescription,
    private readonly options: CompiledDriverOptions,
    private readonly driver: CompiledDriver,
    private readonly adapter: Adapter,
    private readonly lineSize: number,
  ) {
    this.makeBoard = this.makerWith(false);
  }

  run(): RuleResult[] {
    const { makeBoard, fresh, adapter } = this;
    // What stops the plainest call of a function, such as assembly that cannot be run, is no verdict on its arithmetic.
    const first = fresh();
    for (const request of first.everyRequest()) first.device.request(request);
    this.ignoredAliases = findIgnoredAliases(fresh(), adapter);

    const onData = [
      ...rangeChecks(fresh),
      ...wholeCacheChecks(fresh),
      ...composerChecks(this.makerWith(true), this.serves),
    ];
    const onResults = adapter.givesResults
      ? resultChecks(fresh)
      : resultChecks(skipping("the driver returns nothing"));
    const advisory = [
      ...onResults,
      ...infoChecks(fresh),
      ...independenceChecks(fresh),
      ...busyChecks(makeBoard, this.options.cache),
    ];
    return [
      ...onData.map((check) => this.attempt(check, "failed")),
      ...advisory
        .filter(({ isForPlugins }) => !isForPlugins)
        .map((check) => ({ ...this.attempt(check, "warned"), isAdvisory: true })),
      ...warnOfAliases(this.ignoredAliases),
    ];
  }

  private readonly fresh = (): Subject =>
    new Subject(this.makeBoard(), this.options.cache, {
      warn: (message) => (this.warning ??= this.explain(message)),
      serves: this.serves,
    });

  private readonly serves = ({ start }: CachedRange): boolean =>
    !this.ignoredAliases.some((alias) => start >= alias.start && start < alias.end);

  /** Boards on which `latestCall` starts empty, so that it tells whether a rule has used the driver. */
  private makerWith(fillIn: boolean): BoardMaker {
    const { description, options, adapter } = this;
    const makeBoard = boardMaker(description, options);
    return (...overrides) => {
      const { latestCall } = adapter;
      const board = makeBoard(adapter.override({ fillIn }), ...overrides);
      adapter.latestCall = latestCall;
      return board;
    };
  }

  private attempt({ name, run }: Check, outcome: "failed" | "warned"): RuleResult {
    this.warning = this.adapter.latestCall = undefined;
    try {
      run();
    } catch (error) {
      if (error instanceof Inapplicable)
        return { name, outcome: "skipped", message: reasonToSkip(error.message) };
      if (error instanceof ConformanceError) return { name, outcome, ...this.explain(error.message) };
      if (!(error instanceof InputError)) throw error;
      return {
        name,
        outcome,
        ...this.explain(`${formatCall(this.adapter.latestCall!)} stops: ${error.reason}`),
      };
    }
    return this.resultOfPass(name);
  }

  private resultOfPass(name: string): RuleResult {
    if (this.warning) return { name, outcome: "warned", ...this.warning };
    if (this.adapter.latestCall || name.startsWith("getInfo")) return { name, outcome: "passed" };
    return { name, outcome: "skipped", message: "it calls none of the driver's functions" };
  }

  /** Puts a message in the driver's own names, and adds what its latest call did. */
  private explain(message: string): Partial<RuleResult> {
    const { functions } = this.driver;
    const named = message.replace(/\b\w+(?=\()/g, (word) => functions[word as DriverOperation]?.name ?? word);
    const call = this.adapter.latestCall;
    if (!call) return { message: named };
    const location = this.adapter.places.get(call.operation);
    const lines = this.linesOf(call);
    // The busy rule's own message names no call, and a function of our library.
    const text = named.replace(
      /^the driver (still waits.*)\. Bound.*/,
      `${functions[call.operation]!.name} $1`,
    );
    return {
      message: text,
      function: functions[call.operation]!.name,
      ...(location && { location }),
      ...(lines && { lines }),
    };
  }

  private linesOf({ parameters: [address, size], lines, isWide }: Call): RuleResult["lines"] {
    if (address === undefined || size === undefined || isWide) return undefined;
    const expected: string[] = [];
    for (let line = alignDown(address, this.lineSize); line < address + size; line += this.lineSize)
      expected.push(hex(line));
    return { touched: [...lines].sort((a, b) => a - b).map((line) => hex(line)), expected };
  }
}

const skipping = (reason: string) => (): never => {
  throw new Inapplicable(reason);
};

function reasonToSkip(message: string): string {
  return message.endsWith("returns ENOSYS") ? "the driver has no such function" : message;
}

function formatCall({ operation, parameters: [address, size] }: Call): string {
  return `${operation}(${address === undefined ? "" : `${hex(address)}, ${size ?? 0}`})`;
}
