import type { Clock, Processor, RunOutcome } from "@cache-device/core/model";
import { Countdown } from "./countdown.js";
import type { IdleProbe } from "./idle-probe.js";
import type { Timekeeper } from "./timekeeper.js";
import type { WaitGuesser } from "./wait-guesser.js";

/** Why a run has ended. `time` is also the limit on instructions, and `interrupted` the user's Ctrl-C. */
export type RunEnding = "exit" | "until" | "idle" | "time" | "fault" | "interrupted";

/** How far a run may go: to a time of the board's clock, and to a count of instructions since reset. */
export interface Limits {
  readonly time: number;
  readonly instructions: number;
}

/** Enough for a short interrupt handler, after which the CPU may well be idle again. */
const FIRST_SLICE = 64;
/** Firmware that has not come to rest by a slice this long has work to do, so from here slices grow faster. */
const BUSY_SLICE = 512;
/** Busy firmware is looked at this seldom, which makes looking cost next to nothing. */
const MAX_SLICE = 2 ** 18;
/** A shorter wait is over sooner than it is recognised. */
const MIN_CYCLES_TO_SKIP = 500;
/** In nanoseconds. A polled register may be a timer, so time is skipped in growing steps while the loop stays the same. */
const FIRST_POLLING_SKIP = 1e3;
const POLLING_SKIP_GROWTH = 16;
/** No timer counts more slowly than this, so a polled register that stays the same so long never changes. */
const MAX_POLLING_SKIP = 2e9;
const MAX_ALARMS_PER_LOOK = 256;

/** Runs the CPU from alarm to alarm, and skips the time in which it only waits. */
export class RunLoop {
  /** Set it, and make the CPU yield, to end the run. */
  ending: RunEnding | undefined;
  /** How many times the CPU has slept until an alarm. */
  sleeps = 0;
  /** What happens when the CPU comes to an address. It may send the CPU elsewhere, or end the run. */
  private readonly traps = new Map<number, (() => void)[]>();
  private slice = FIRST_SLICE;
  private instructionsAtWait = 0;
  private expectedWork = 0;
  private halvedAlarm: number | undefined;
  private pollingSkip = FIRST_POLLING_SKIP;

  constructor(
    private readonly cpu: Processor,
    private readonly clock: Clock,
    private readonly time: Timekeeper,
    private readonly idleProbe: IdleProbe,
    private readonly guesser: WaitGuesser,
  ) {}

  /** Calls `action` each time that the CPU is about to run an address, until the returned function is called. */
  trap(address: number, action: () => void): () => void {
    const update = (actions: (() => void)[]): void => {
      this.traps.set(address, actions);
      this.cpu.setBreakpoint(address, actions.length > 0);
    };
    update([action, ...(this.traps.get(address) ?? [])]);
    return () => update(this.traps.get(address)!.filter((other) => other !== action));
  }

  /** Runs until `ending` is set, or for at most `maxTurns` slices, so that the caller can do other things between. */
  run(limits: Limits, maxTurns = Infinity): void {
    for (let turn = 0; turn < maxTurns && this.ending === undefined; turn++) {
      if (this.clock.now >= limits.time || this.time.instructions >= limits.instructions)
        this.ending = "time";
      else this.turn(limits);
    }
  }

  private turn(limits: Limits): void {
    const cyclesLeft = (): number => this.time.cyclesUntil(Math.min(this.clock.nextAlarm, limits.time));
    const cycles = Math.min(this.sliceWithin(cyclesLeft()), limits.instructions - this.time.instructions);
    if (!this.settle(this.time.run(Math.max(cycles, 1)), limits)) return;
    this.slice = Math.min((this.slice < BUSY_SLICE ? 2 : 8) * this.slice, MAX_SLICE);
    if (cyclesLeft() < MIN_CYCLES_TO_SKIP) return;

    const { nextAlarm } = this.clock;
    const { untriedPolls } = this.guesser;
    const loop = this.idleProbe.watch(
      () => this.settle(this.time.run(1), limits) && this.clock.nextAlarm === nextAlarm,
    );
    if (!loop || this.guesser.untriedPolls !== untriedPolls) this.pollingSkip = FIRST_POLLING_SKIP;
    else if (loop === "counts") this.skipCountdown(cyclesLeft(), limits);
    else if (loop === "waits-for-alarm" || this.pollingSkip > MAX_POLLING_SKIP) this.waitForAlarms(limits);
    else {
      this.skip(this.pollingSkip, limits);
      this.pollingSkip *= POLLING_SKIP_GROWTH;
    }
  }

  /** A look just after an alarm sees only its handler, so a slice that would reach one stops half way, once. */
  private sliceWithin(cyclesLeft: number): number {
    if (this.slice < cyclesLeft) return this.slice;
    const { nextAlarm } = this.clock;
    if (nextAlarm === this.halvedAlarm || cyclesLeft < 2 * MIN_CYCLES_TO_SKIP) return cyclesLeft;
    this.halvedAlarm = nextAlarm;
    return Math.floor(cyclesLeft / 2);
  }

  private skipCountdown(maxCycles: number, limits: Limits): void {
    const cycles = new Countdown(this.cpu).skip(maxCycles);
    if (cycles > 0) this.skip(this.time.durationOf(cycles), limits);
  }

  /** Skips from alarm to alarm for as long as none concerns the idle loop. One block lets the CPU take an interrupt. */
  private waitForAlarms(limits: Limits): void {
    const { clock, idleProbe } = this;
    const staysIdle = (): boolean =>
      this.ending === undefined && clock.now < limits.time && idleProbe.isUndisturbed;
    for (let alarms = 0; alarms < MAX_ALARMS_PER_LOOK; alarms++) {
      this.skip(Infinity, limits);
      if (!staysIdle() || !this.settle(this.time.run(1), limits)) return;
      if (!staysIdle() || clock.nextAlarm === Infinity) return;
    }
  }

  /** Deals with whatever made the CPU stop. Gives true if it was nothing but the end of its slice. */
  private settle(outcome: RunOutcome, limits: Limits): boolean {
    if (this.ending !== undefined) return false;
    if (outcome === "sleeping") {
      this.skip(Infinity, limits);
      this.sleeps++;
    } else if (outcome === "breakpoint") this.passTrap();
    return !this.guesser.endWait() && outcome === "ran";
  }

  private passTrap(): void {
    const { pc } = this.cpu;
    for (const action of this.traps.get(pc) ?? []) {
      action();
      if (this.ending !== undefined || this.cpu.pc !== pc) return;
    }
    this.time.run("step");
  }

  /** Lets time pass with the CPU standing still, but not beyond the next alarm. */
  private skip(nanoseconds: number, limits: Limits): void {
    const { now, nextAlarm } = this.clock;
    if (now + nanoseconds >= nextAlarm) this.pollingSkip = FIRST_POLLING_SKIP;
    if (nanoseconds === Infinity && nextAlarm === Infinity) this.ending = "idle";
    else this.clock.advance(Math.min(nanoseconds, nextAlarm - now, Math.max(limits.time - now, 0)));
    // Firmware that worked for long after its last wait will likely do so again, so it is not looked at so soon.
    const work = this.time.instructions - this.instructionsAtWait;
    this.instructionsAtWait = this.time.instructions;
    this.expectedWork = work > BUSY_SLICE ? work : this.expectedWork / 2;
    this.slice = Math.min(Math.max(Math.floor(this.expectedWork / 4), FIRST_SLICE), MAX_SLICE);
  }
}
