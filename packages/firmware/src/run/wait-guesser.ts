import type { Board, BusMaster, SourceLocation } from "@cache-device/core";
import {
  hex,
  smallChangesOf,
  type Access,
  type BoardObserver,
  type PeripheralRoute,
} from "@cache-device/core/model";

/** Reads of one register that has no model, with no write to any register since the first. */
interface Poll {
  readonly address: number;
  readonly size: number;
  readonly route: PeripheralRoute;
  readonly location: SourceLocation | undefined;
  reads: number;
}

/** A wait that is being given one value after another. */
interface Search {
  readonly poll: Poll;
  readonly original: number;
  readonly changes: Iterator<number>;
  guess: number;
  /** The step at which the program last read the register. */
  step: number;
}

/** From this many reads on, the program's stores are looked at. A loop that fills an array is no wait. */
const READS_OF_A_SUSPECT = 8;
/** By now it has written each of its counters. */
const READS_OF_A_FIRST_LOOK = 12;
const READS_OF_A_WAIT = 16;
/** A loop that was no wait is looked at again after so many more reads. */
const READS_OF_PATIENCE = 4096;
/** A program that has not read the register for so many steps has left the wait. */
const MAX_STEPS_PER_TURN = 100_000;

/**
 * Ends a C program's waits on registers that have no model. A program cannot be rewound, so each further turn of the
 * loop gets the next smallest change, until one makes it go on.
 */
export class WaitGuesser implements BoardObserver {
  private readonly polls = new Map<number, Poll>();
  /** The lines that have read a register since the polls began. A read by any other means that the loop has ended. */
  private readonly lines = new Set<SourceLocation | undefined>();
  private suspect:
    { readonly poll: Poll; readonly stores: Set<number>; known: number; stop(): void } | undefined;
  private search: Search | undefined;

  constructor(
    private readonly board: Board,
    private readonly locate: () => SourceLocation | undefined,
    private readonly counter: { readonly steps: number },
  ) {}

  registerRead(master: BusMaster, address: number, size: number): void {
    if (master !== this.board.cpu) return;
    const route = master.routeAt(address);
    const isUnmodelled = route.target === "peripheral" && route.peripheral.unmodelled === true;
    if (!isUnmodelled && this.polls.size === 0) return;
    const location = this.locate();
    const hasLeft = this.search && this.counter.steps - this.search.step > MAX_STEPS_PER_TURN;
    if (!this.lines.has(location) || hasLeft) this.moveOn(location);
    if (!isUnmodelled) return;

    const poll = this.polls.get(address) ?? { address, size, route, location, reads: 0 };
    this.polls.set(address, poll);
    poll.reads++;
    if (this.search?.poll === poll) this.tryNext(this.search);
    else if (!this.search && this.isWait(poll)) this.begin(poll);
  }

  registerWrite(): void {
    if (this.polls.size > 0) this.finish();
  }

  /** Says that the program has left any wait that it was in. */
  finish(): void {
    this.moveOn(undefined);
    this.polls.clear();
    this.lines.clear();
  }

  /** The registers that the loop read before start again, so that the newest is the first to be tried. */
  private moveOn(location: SourceLocation | undefined): void {
    this.lines.add(location);
    this.dropSuspect();
    for (const poll of this.polls.values()) poll.reads = Math.min(poll.reads, -1);
    if (!this.search) return;
    const { poll, original, guess } = this.search;
    this.search = undefined;
    const digits = 2 * poll.size;
    this.board.hardware.activity.report({
      kind: "guessed-register",
      severity: "warning",
      message: `the program waits on the register at ${hex(poll.address)}, which has no model, so its value is changed from ${hex(original, digits)} to ${hex(guess, digits)}`,
      fix: "If the chip answers otherwise, have the test write the register's value before the wait, or replace the function that waits.",
      location: poll.location,
    });
  }

  private isWait(poll: Poll): boolean {
    if (!this.suspect && poll.reads >= READS_OF_A_SUSPECT) this.watchStores(poll);
    const { suspect } = this;
    if (suspect?.poll !== poll) return false;
    if (poll.reads === READS_OF_A_FIRST_LOOK) suspect.known = suspect.stores.size;
    if (poll.reads < READS_OF_A_WAIT) return false;
    this.dropSuspect();
    if (suspect.stores.size > suspect.known) poll.reads = -READS_OF_PATIENCE;
    return poll.reads > 0;
  }

  /** This makes every access slow, but only for a few turns. */
  private watchStores(poll: Poll): void {
    const stores = new Set<number>();
    const access = ({ kind, address }: Access): void => {
      if (kind === "write") stores.add(address);
    };
    poll.reads = READS_OF_A_SUSPECT;
    this.suspect = { poll, stores, known: 0, stop: this.board.hardware.activity.observe({ access }) };
  }

  private dropSuspect(): void {
    this.suspect?.stop();
    this.suspect = undefined;
  }

  private begin(poll: Poll): void {
    const original = poll.route.peripheral.read(poll.address + poll.route.registerOffset, poll.size);
    this.search = { poll, original, guess: original, changes: smallChangesOf(8 * poll.size), step: 0 };
    this.tryNext(this.search);
  }

  private tryNext(search: Search): void {
    const { poll, original, changes } = search;
    const change = changes.next();
    search.guess = change.done ? original : (original ^ change.value) >>> 0;
    search.step = this.counter.steps;
    poll.route.peripheral.write(poll.address + poll.route.registerOffset, poll.size, search.guess);
    if (!change.done) return;
    // No small change ends this loop, so it is left to the step limit.
    poll.reads = -Infinity;
    this.search = undefined;
  }
}
