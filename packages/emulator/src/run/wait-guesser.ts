import type { Board, SourceLocation } from "@cache-device/core";
import { hex, smallChangesOf, type BoardObserver, type Transfer } from "@cache-device/core/model";
import type { CpuMemory } from "../memory/cpu-memory.js";
import { WaitTrial, type Poll, type TrialParts, type TrialResult } from "./wait-trial.js";

/** Equal reads by one instruction, with no write to any register since the first. */
interface Streak extends Poll {
  readonly value: number;
  count: number;
}

const READS_OF_A_WAIT = 8;
/** While a transfer is under way, the firmware may really be waiting for that. */
const READS_OF_A_WAIT_DURING_A_TRANSFER = 256;
/** A function with an `if` may be called many times in a row. Only a loop goes on for this long. */
const POLLS_OF_A_LOOP = 40;
/** Code that has left a wait may read the register again through the same helper function, but not this often. */
const POLLS_AFTER_A_WAIT = 6;

/** Ends the firmware's waits on registers that have no model, with the smallest change that lets it go on. */
export class WaitGuesser implements BoardObserver {
  /** The trial now running. Nothing that the CPU does in it is real. */
  trial: WaitTrial | undefined;
  /** Counts the polls on which no trial has been run yet. A loop that makes one is not idle. */
  untriedPolls = 0;
  /** By instruction and register. */
  private readonly streaks = new Map<string, Streak>();
  private readonly transfers = new Set<Transfer>();
  private addressRead = 0;
  private due: { streak: Streak; location: SourceLocation | undefined } | undefined;
  /** The polls that were no wait, or that no change ended. Each is tried again only after many more reads. */
  private readonly patience = new Map<string, number>();

  constructor(
    private readonly board: Board,
    private readonly memory: CpuMemory,
    private readonly parts: TrialParts,
  ) {
    parts.standIn.onRead = (size, value) => this.count(size, value);
  }

  /** The stand-in is given the address after translation, but a trial sees the one that the CPU uses. */
  registerRead(_: unknown, address: number): void {
    this.addressRead = address;
  }

  registerWrite(): void {
    if (this.streaks.size > 0) this.streaks.clear();
  }

  transferBegan(transfer: Transfer): void {
    if (!transfer.circular && !transfer.mayStayIdle) this.transfers.add(transfer);
  }

  transferEnded(transfer: Transfer): void {
    this.transfers.delete(transfer);
  }

  /** Call between instructions. Gives true if it has ended a wait. */
  endWait(): boolean {
    if (!this.due) return false;
    const { streak, location } = this.due;
    this.due = undefined;
    const guess =
      this.attempt(streak, () => streak.value, POLLS_OF_A_LOOP) === "waits" ? this.search(streak) : undefined;
    // Code that the trials fetched has not been checked.
    this.parts.cpu.refetch();
    if (guess === undefined) {
      this.patience.set(keyOf(streak), 8 * streak.count);
      return false;
    }
    this.streaks.clear();
    const { address, size, value } = streak;
    const route = this.parts.master.routeAt(address);
    if (route.target === "peripheral") this.parts.standIn.write(address + route.registerOffset, size, guess);
    this.board.hardware.activity.report({
      kind: "guessed-register",
      severity: "warning",
      message: `the firmware waits on the register at ${hex(address)}, which has no model, so its value is changed from ${hex(value, 2 * size)} to ${hex(guess, 2 * size)}`,
      fix: `If the chip answers otherwise, give the value with --reg ${hex(address)}=VALUE, or skip the function with --stub.`,
      location,
    });
    return true;
  }

  private count(size: number, value: number): void {
    const { cpu } = this.parts;
    const { activity } = this.board.hardware;
    if (activity.transfer) return;
    const poll = { pc: cpu.pc, address: this.addressRead, size };
    const key = keyOf(poll);
    let streak = this.streaks.get(key);
    if (streak?.value !== value) this.streaks.set(key, (streak = { ...poll, value, count: 0 }));
    const underWay = [...this.transfers].some(({ hasRun }) => hasRun);
    const needed = this.patience.get(key) ?? (underWay ? READS_OF_A_WAIT_DURING_A_TRANSFER : READS_OF_A_WAIT);
    if (!this.patience.has(key)) this.untriedPolls++;
    if (++streak.count < needed || this.due) return;
    this.due = { streak, location: activity.locate() };
    cpu.yield();
  }

  /** A value after which the firmware fails is a last resort. The failure may be a bug that follows any value. */
  private search(streak: Streak): number | undefined {
    let failing: number | undefined;
    for (const change of smallChangesOf(8 * streak.size)) {
      const value = (streak.value ^ change) >>> 0;
      const result = this.attempt(streak, () => value, POLLS_AFTER_A_WAIT);
      if (result === "leaves") return value;
      if (result === "fails") failing ??= value;
    }
    return failing ?? this.searchForPulse(streak);
  }

  /** Code that awaits a button's press and then its release may poll for both in one function, which looks like one wait. */
  private searchForPulse(streak: Streak): number | undefined {
    for (let bit = 0; bit < 8 * streak.size; bit++) {
      const value = (streak.value ^ (1 << bit)) >>> 0;
      const pulse = (polls: number): number => (polls <= POLLS_AFTER_A_WAIT ? value : streak.value);
      if (this.attempt(streak, pulse, 2 * POLLS_AFTER_A_WAIT) === "leaves") return value;
    }
    return undefined;
  }

  private attempt(poll: Poll, valueAfter: (polls: number) => number, maxPolls: number): TrialResult {
    const trial = (this.trial = new WaitTrial(this.parts, poll, valueAfter));
    try {
      return this.memory.divert(trial, () => trial.run(maxPolls));
    } finally {
      this.trial = undefined;
    }
  }
}

function keyOf({ pc, address }: Poll): string {
  return `${pc} ${address}`;
}
