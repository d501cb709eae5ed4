import type { SourceLocation } from "../support/errors.js";
import { BATCH_SIZE } from "./access-batch.js";
import type { LineOperation, LineScope } from "./cache-lines.js";
import type { CacheEngine, LineCommand, Peripheral } from "./route.js";
import type { RunningProgram } from "./running-program.js";

/** What a run needs of its board's `Activity`. */
interface Surroundings {
  readonly program: RunningProgram | undefined;
  readonly allowsBatches: boolean;
  readonly tell: { maintenance(cache: CacheEngine, operation: LineOperation, scope: LineScope): void };
  locate: () => SourceLocation | undefined;
  driverCall: unknown;
  transfer: unknown;
  readonly batches: { endBlock(address: number, physicalOffset: number): void } | undefined;
}

/** No register is at this address. */
const NO_REGISTER = -1;

/**
 * Follows a program's loop that writes the address of one line after another to a maintenance register. Once two turns
 * have shown its pace, the cache still acts on each line at once, but observers hear of all the rest as one range, just
 * before whatever they would hear next. Addresses here are signed 32-bit numbers.
 */
export class LineRun {
  /** The register of the loop, once `extend` may take its writes. */
  private register = NO_REGISTER;
  private next = 0;
  /** The register of a loop over sets and ways, whose further writes go straight to its command. */
  private setRegister = NO_REGISTER;
  private setCommand: ((value: number) => boolean) | undefined;
  /** The lines that observers have not heard of, and how many more lead to the same memory. */
  private pending = 0;
  private room = 0;
  private physicalOffset = 0;
  private command: LineCommand | undefined;
  private program: RunningProgram | undefined;
  private location: SourceLocation | undefined;
  private readonly locate = (): SourceLocation | undefined => this.location;
  /** The program's `place` and `instructions` at the latest write, and the instructions between two writes. */
  private place: number | undefined = 0;
  private time = 0;
  private pace = 0;

  constructor(private readonly activity: Surroundings) {}

  /** Notes a word's write to a register, which has been made in full. */
  follow(peripheral: Peripheral, offset: number, register: number, value: number): void {
    if (!this.activity.program || !this.activity.allowsBatches) return;
    const command = peripheral.lineCommandAt?.(offset);
    if (command) return this.followLine(command, register, value);
    this.setCommand = peripheral.setCommandAt?.(offset);
    if (this.setCommand) this.setRegister = register;
  }

  /** Carries a word's write out, if it is the loop's next turn. The same pace shows that the callers are the same. */
  extend(register: number, value: number): boolean {
    if (register === this.setRegister) return this.setCommand?.(value) === true;
    if (register !== this.register || value !== this.next || this.room === 0) return false;
    const { place, instructions } = this.program!;
    if (place !== this.place || instructions - this.time !== this.pace) return false;
    const { cache, operation } = this.command!;
    const line = (value & -BATCH_SIZE) >>> 0;
    this.time = instructions;
    this.next = (value + BATCH_SIZE) | 0;
    this.pending++;
    this.room--;
    this.activity.batches?.endBlock(line, this.physicalOffset);
    cache.maintainUnheard(operation, line);
    return true;
  }

  /** Tells the observers of the lines so far. The loop may go on. */
  announce(): void {
    if (this.pending !== 0) this.announcePending();
  }

  end(): void {
    this.announce();
    this.register = this.setRegister = NO_REGISTER;
  }

  private followLine(command: LineCommand, register: number, value: number): void {
    const { program, driverCall, transfer } = this.activity;
    const { cache } = command;
    if (program?.place === undefined || driverCall || transfer) return;
    const { place, instructions } = program;
    const follows = command === this.command && value === this.next && place === this.place;
    const location = this.activity.locate();
    const isLoop = follows && location === this.location && cache.lineSize === BATCH_SIZE;
    this.command = command;
    this.program = program;
    this.location = location;
    this.place = place;
    this.pace = instructions - this.time;
    this.time = instructions;
    this.next = (value + BATCH_SIZE) | 0;
    if (!isLoop) return;

    // With a cache beyond this one, an operation would matter to the batches of neighbouring lines too.
    const line = (this.next & -BATCH_SIZE) >>> 0;
    const below = cache.routeBelow(line);
    if (below.target !== "memory" || below.hops.length > 0) return;
    this.physicalOffset = below.physicalOffset;
    this.room = Math.floor((Math.min(below.end, 2 ** 32) - line) / BATCH_SIZE);
    this.register = register;
  }

  private announcePending(): void {
    const { activity } = this;
    const { cache, operation } = this.command!;
    const size = this.pending * BATCH_SIZE;
    const address = ((this.next & -BATCH_SIZE) - size) >>> 0;
    const { locate, driverCall, transfer } = activity;
    this.pending = 0;
    activity.locate = this.locate;
    activity.driverCall = activity.transfer = undefined;
    try {
      activity.tell.maintenance(cache, operation, { by: "address", address, size, endedAt: this.time });
    } finally {
      activity.locate = locate;
      activity.driverCall = driverCall;
      activity.transfer = transfer;
    }
  }
}
