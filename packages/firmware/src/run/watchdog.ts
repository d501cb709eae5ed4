import { ConfigurationError, type Board, type InputError, type SourceLocation } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import type { CallStack } from "./call-stack.js";

export const DEFAULT_MAX_STEPS = 100_000_000;
/** Once one address has been read this often with no other access between, the loop is all but surely stuck. */
const MAX_CHEAP_POLLS = 1000;
/** Each further read then counts as this many steps, so that the verdict comes soon. */
const STEPS_PER_POLL = 50;
/** The steps taken past the limit, to tell the loop that never ends from those inside it. */
const STEPS_PAST_LIMIT = 10_000;
const STEPS_PER_REPORT = 100_000;

/** Ends a program that runs too long, and says where it is stuck. A step is a call or a turn of a loop. */
export class Watchdog {
  private left = 0;
  /** Progress is next reported, or the limit is reached, when `left` falls below this. */
  private checkpoint = 0;
  /** The address of the latest load, unless a store has followed it. */
  private polled = -1;
  /** How many times running that address has been loaded. */
  private polls = 0;
  private outermost: { depth: number; site: number; location: SourceLocation | undefined } | undefined;
  private waiting: { address: number; location: SourceLocation | undefined } | undefined;

  constructor(
    private readonly maxSteps: number,
    private readonly calls: CallStack,
    private readonly board: Board,
    private readonly fail: (reason: string, location: SourceLocation | undefined) => InputError,
    private readonly onProgress?: (steps: number, maxSteps: number) => void,
  ) {
    if (!(maxSteps >= 1)) throw new ConfigurationError(`a step limit must be 1 or more, not ${maxSteps}`);
    this.restart();
  }

  /** The steps taken since the latest start. */
  get steps(): number {
    return this.maxSteps - this.left;
  }

  /** Allows the whole number of steps again. */
  restart(): void {
    this.left = this.maxSteps;
    this.checkpoint = Math.max(0, this.left - STEPS_PER_REPORT);
    this.outermost = this.waiting = undefined;
  }

  load(address: number): void {
    if (this.left < 0) this.noteLoad(address);
    else if (address !== this.polled) this.polls = 0;
    else if (++this.polls > MAX_CHEAP_POLLS) this.left -= STEPS_PER_POLL;
    this.polled = address;
  }

  store(): void {
    this.polled = -1;
  }

  /** An operation on a block costs as much as the loop that it stands for. */
  block(size: number): void {
    this.store();
    if (this.left >= 0) this.left = Math.max(0, this.left - Math.ceil(size / 4));
    else this.left -= Math.min(size, STEPS_PAST_LIMIT / 100);
  }

  /** `loop` is the site of the loop that turns, if the step is not a call. */
  step(loop?: number): void {
    if (--this.left < this.checkpoint) this.passCheckpoint(loop);
  }

  private passCheckpoint(loop: number | undefined): void {
    this.checkpoint = Math.max(0, this.left - STEPS_PER_REPORT);
    if (this.left < 0) this.stepPastLimit(loop);
    else this.onProgress?.(this.maxSteps - this.left, this.maxSteps);
  }

  private noteLoad(address: number): void {
    const register = this.board.cpu.routeAt(address).target === "peripheral";
    if (register || (address === this.polled && !this.waiting))
      this.waiting = { address, location: this.calls.locate() };
  }

  private stepPastLimit(site: number | undefined): void {
    const { calls, outermost } = this;
    const { depth } = calls;
    if (site !== undefined && (!outermost || (depth - outermost.depth || site - outermost.site) < 0))
      this.outermost = { depth, site, location: calls.locate(site) };
    if (this.left > -STEPS_PAST_LIMIT) return;
    const reason = `the step limit of ${this.maxSteps.toLocaleString("en")} was reached ${this.diagnose()}`;
    throw this.fail(reason, this.outermost?.location ?? calls.locate());
  }

  private diagnose(): string {
    const raise = "raise the limit with --max-steps";
    if (!this.waiting) return `in this loop. A test must return from main; if this one does, ${raise}.`;
    const { address, location } = this.waiting;
    const elsewhere = location && location.line !== this.outermost?.location?.line;
    const where = elsewhere ? ` (at ${location.file}:${location.line})` : "";
    const route = this.board.cpu.routeAt(address);
    if (route.target !== "peripheral") {
      const variable = this.board.buffers.findLast(
        (buffer) => address >= buffer.address && address < buffer.address + buffer.size,
      );
      return (
        `in this loop, which polls ${variable?.name ?? "the memory"} at ${hex(address)}${where}. No interrupt comes unless the test calls ` +
        "its handler, and a cached copy does not change until it is invalidated."
      );
    }
    const name = route.peripheral.nameAt?.(address + route.registerOffset);
    const advice = route.peripheral.unmodelled
      ? "That peripheral has no model, and no small change of the register ends the wait, so have the test write the awaited value first."
      : `Check what should change it, or ${raise}.`;
    return `in this loop, which polls the register ${name === undefined ? "" : `${name} `}at ${hex(address)}${where}. ${advice}`;
  }
}
