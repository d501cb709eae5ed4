import type { BusMaster, SourceLocation } from "@cache-device/core";
import type { Activity, BoardObserver } from "@cache-device/core/model";

/** A register write or an instruction, by the master of that name. */
export type ControlWrite = { readonly master: string } & (
  | {
      readonly kind: "register-write";
      readonly address: number;
      readonly size: number;
      readonly value: number;
    }
  | { readonly kind: "instruction"; readonly instruction: string; readonly operands: readonly number[] }
);

/** One change of routes: the writes that made it, and a link to the change before. */
export interface Settings {
  readonly time: number;
  readonly writes: readonly ControlWrite[];
  readonly location: SourceLocation | undefined;
  readonly previous: Settings | undefined;
}

/** A change takes a few writes at most: unlock, select, set. */
const MAX_PENDING = 32;
const FIRST_LENGTH_TO_SHORTEN = 256;

/** The changes later than `time`, oldest first. */
export function changesSince(time: number, settings: Settings): Settings[] {
  const changes: Settings[] = [];
  for (let change: Settings | undefined = settings; change && change.time > time; change = change.previous)
    changes.push(change);
  return changes.reverse();
}

/** Keeps the writes by which software configured the caches, so that a witness can configure them alike. */
export class SettingsLog implements BoardObserver {
  current: Settings = { time: 0, writes: [], location: undefined, previous: undefined };
  private pending: ControlWrite[] = [];
  /** The write that is taking effect. It joins `pending` unless it turns out to be a command, such as a flush. */
  private running: ControlWrite | undefined;
  private runningCall = -1;
  private runningIsCommand = false;
  private length = 0;
  private lengthToShorten = FIRST_LENGTH_TO_SHORTEN;

  constructor(private readonly activity: Activity) {}

  registerWrite(master: BusMaster, address: number, size: number, value: number): void {
    const route = master.routeAt(address);
    if (route.target === "peripheral" && !route.peripheral.unmodelled)
      this.start({ kind: "register-write", master: master.name, address, size, value });
  }

  instruction(master: BusMaster, instruction: string, operands: readonly number[]): void {
    const unsigned = operands.map((operand) => (operand < 0 ? operand >>> 0 : operand));
    this.start({ kind: "instruction", master: master.name, instruction, operands: unsigned });
  }

  maintenance(): void {
    this.runningIsCommand = true;
  }

  /** An access in the middle of a write means that the write started a transfer or a preload. */
  access(): void {
    if (this.activity.callNumber === this.runningCall) this.runningIsCommand = true;
  }

  /** Says that the write now running has changed the routes. */
  commit(): void {
    const writes = this.running ? [...this.pending, this.running] : this.pending;
    this.pending = [];
    this.running = undefined;
    if (writes.length === 0) return;
    this.current = {
      time: this.current.time + 1,
      writes,
      location: this.activity.locate(),
      previous: this.current,
    };
    if (++this.length >= this.lengthToShorten) this.shorten();
  }

  private start(write: ControlWrite): void {
    if (this.running && !this.runningIsCommand) this.pending.push(this.running);
    if (this.pending.length > MAX_PENDING) this.pending.shift();
    const operation = this.activity.driverCall?.operation;
    this.running = write;
    this.runningCall = this.activity.callNumber;
    this.runningIsCommand = operation !== undefined && operation !== "enable" && operation !== "disable";
  }

  /**
   * Drops all but the last of each repeated change. Two changes count as the same only if the changes before them
   * are the same too, since the earlier one may have selected a bank of registers.
   */
  private shorten(): void {
    const changes = changesSince(-1, this.current);
    const texts = changes.map(({ writes }) => JSON.stringify(writes));
    const keys = texts.map((text, index) => `${texts[index - 1] ?? ""}\n${text}`);
    const lastIndexes = new Map(keys.map((key, index) => [key, index]));
    const isLast = (index: number): boolean => lastIndexes.get(keys[index] ?? "") === index;
    const kept = changes.filter((_, index) => isLast(index) || isLast(index + 1));
    this.current = kept
      .map((change): Settings => ({ ...change, previous: undefined }))
      .reduce((previous, change) => ({ ...change, previous }));
    this.length = kept.length;
    this.lengthToShorten = Math.max(FIRST_LENGTH_TO_SHORTEN, 2 * kept.length);
  }
}
