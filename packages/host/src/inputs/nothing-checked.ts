import type { Coverage, Finding, FindingLocation } from "@cache-device/check";
import type { Board, BusMaster } from "@cache-device/core";
import type { BoardObserver } from "@cache-device/core/model";

/** The warning that a pass says nothing. `reason` is one clause, and `fix` says what to do next. */
export function nothingChecked({ file, line }: FindingLocation, reason: string, fix: string): Finding {
  const message = `${reason}, so nothing was checked`;
  return { kind: "nothing-checked", severity: "warning", file, line, message, fix, related: [], count: 1 };
}

/** Why no cache could have spoilt anything, if only one master touched memory and no written code was fetched. */
export function whyNothingWasShared({ hardware }: Board, { writtenCode }: Coverage): string | undefined {
  const [first, second] = [...hardware.masters.values()].filter((master) => master.hasAccessedMemory);
  if (second || writtenCode) return undefined;
  return first ? `only ${first.name} touched memory` : "no memory was read or written";
}

/** A register that is read this often, with no model behind it, is probably awaited. */
const READS_OF_A_POLL = 3;
/** Registers this close together are taken for those of one peripheral. */
const BLOCK_SIZE = 0x100;

/** Finds the register with no model that firmware keeps looking at, as it does at a button between two delays. */
export class PolledRegister implements BoardObserver {
  private readonly registers = new Map<number, { reads: number; latest: number }>();
  private time = 0;
  private latestRead = -Infinity;

  constructor(private readonly board: Board) {}

  registerRead(_: BusMaster, address: number): void {
    this.latestRead = address;
    const known = this.registers.get(address);
    if (!known) return void this.registers.set(address, { reads: 1, latest: this.time++ });
    known.reads++;
    known.latest = this.time++;
  }

  /** A register that is read in order to write it or a neighbour, as when an LED is toggled, is not awaited. */
  registerWrite(_: BusMaster, address: number): void {
    const known = Math.abs(address - this.latestRead) < BLOCK_SIZE && this.registers.get(this.latestRead);
    if (known) known.reads = 0;
    this.latestRead = -Infinity;
  }

  /** The one that was read last. */
  find(): number | undefined {
    const polled = [...this.registers].filter(([address, { reads }]) => {
      const route = this.board.cpu.routeAt(address);
      return reads >= READS_OF_A_POLL && route.target === "peripheral" && route.peripheral.unmodelled;
    });
    return polled.sort(([, a], [, b]) => b.latest - a.latest)[0]?.[0];
  }
}
