import type { BusMaster, SourceLocation } from "@cache-device/core";
import type { Activity, BoardObserver, Hardware } from "@cache-device/core/model";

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
  private readonly activity: Activity;
  private readonly routingDevices: ReadonlySet<string>;
  /** The writes since the last change. */
  private pending: { readonly write: ControlWrite; readonly device: string | undefined }[] = [];
  /** The master of the write that is taking effect. That write is kept unless it turns out to be a command. */
  private writer: BusMaster | undefined;
  // Most writes are commands, so no object is made for one until it is known not to be.
  private address = 0;
  private size = 0;
  private value = 0;
  private executed: ControlWrite | undefined;
  private call = -1;
  private isCommand = false;
  private length = 0;
  private lengthToShorten = FIRST_LENGTH_TO_SHORTEN;

  constructor(hardware: Hardware) {
    this.activity = hardware.activity;
    this.routingDevices = hardware.routingDevices();
  }

  registerWrite(master: BusMaster, address: number, size: number, value: number): void {
    this.start(master);
    this.address = address;
    this.size = size;
    this.value = value;
  }

  instruction(master: BusMaster, instruction: string, operands: readonly number[]): void {
    this.start(master);
    const unsigned = operands.map((operand) => (operand < 0 ? operand >>> 0 : operand));
    this.executed = { kind: "instruction", master: master.name, instruction, operands: unsigned };
  }

  maintenance(): void {
    this.isCommand = true;
  }

  /** An access in the middle of a write means that the write started a transfer or a preload. */
  access(): void {
    if (this.activity.callNumber === this.call) this.isCommand = true;
  }

  batchable(): boolean {
    return true;
  }

  /** Says that the write now running has changed the routes. */
  commit(): void {
    const cause = this.keepWrite();
    const writes = this.pending
      .filter(({ device }) => device === undefined || device === cause || this.routingDevices.has(device))
      .map(({ write }) => write);
    this.pending = [];
    this.writer = undefined;
    if (writes.length === 0) return;
    this.current = {
      time: this.current.time + 1,
      writes,
      location: this.activity.locate(),
      previous: this.current,
    };
    if (++this.length >= this.lengthToShorten) this.shorten();
  }

  private start(master: BusMaster): void {
    if (!this.isCommand) this.keepWrite();
    const operation = this.activity.driverCall?.operation;
    this.writer = master;
    this.executed = undefined;
    this.call = this.activity.callNumber;
    this.isCommand = operation !== undefined && operation !== "enable" && operation !== "disable";
  }

  /** Adds the latest write to those pending, and gives its device. */
  private keepWrite(): string | undefined {
    const { writer, executed, address, size, value, pending } = this;
    if (!writer) return undefined;
    const route = executed ? undefined : writer.routeAt(address);
    if (route && (route.target !== "peripheral" || route.peripheral.unmodelled)) return undefined;
    const device = route?.device;
    const write = executed ?? { kind: "register-write", master: writer.name, address, size, value };
    if (pending.push({ write, device }) > MAX_PENDING) {
      // Firmware writes to its UARTs and timers all the time, which must not crowd out a write to the MPU.
      const other = pending.findIndex(
        (old) => old.device !== undefined && !this.routingDevices.has(old.device),
      );
      pending.splice(Math.max(other, 0), 1);
    }
    return device;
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
